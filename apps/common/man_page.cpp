#include "common/man_page.h"

#include <fmt/format.h>

#include "base/version.h"

namespace mote {
namespace {

std::string roff_text(const std::string& text) {
    // The zero-width escape keeps roff from taking a leading dot for a request.
    std::string result = "\\&";
    for (const char letter : text) {
        result += letter == '\\' ? "\\e" : letter == '-' ? "\\-" : std::string(1, letter);
    }
    return result;
}

}  // namespace

std::string ManPage::roff() const {
    std::string page =
        fmt::format(".TH {0} 1 \"\" \"Mote {1}\"\n.SH NAME\n{0} \\- {2}\n.SH SYNOPSIS\n.B {0}\n{3}\n.SH ARGUMENTS\n",
                    name, version(), roff_text(summary), roff_text(usage));
    for (const auto& [term, meaning] : entries) {
        page += fmt::format(".TP\n\\fB{}\\fR\n{}\n", roff_text(term), roff_text(meaning));
    }
    return page +
           ".SH EXIT STATUS\n0: done. 1: differences were found, or some items failed. 2: bad usage or input. 3: the "
           "machine failed.\n"
           ".SH SEE ALSO\n.BR mote (1),\nand the manual and samples in share/mote under the prefix where Mote is "
           "installed.\n";
}

}  // namespace mote
