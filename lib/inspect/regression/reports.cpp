#include "inspect/regression/reports.h"

#include "base/text.h"

namespace mote {
namespace {

constexpr const char* page_start =
#include "report.html.inc"
    ;

std::string junit_of(std::span<const Outcome> outcomes) {
    std::string xml = fmt::format(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites>\n<testsuite name=\"mote\" tests=\"{}\" "
        "failures=\"{}\" errors=\"0\">\n",
        outcomes.size(), count_failures(outcomes));
    for (const Outcome& outcome : outcomes) {
        xml += fmt::format(R"(<testcase classname="mote" name="{}">)", markup_escaped(outcome.name));
        if (!outcome.difference.empty()) {
            xml += fmt::format(R"(<failure message="{0}">{0}</failure>)", markup_escaped(outcome.difference));
        }
        xml += "</testcase>\n";
    }
    return xml + "</testsuite>\n</testsuites>\n";
}

std::string picture(std::string_view role, const std::string& png) {
    return fmt::format(R"(<img class="{0}" alt="{0}" src="data:image/png;base64,{1}">)", role, to_base64(png));
}

std::string html_of(std::span<const Outcome> outcomes) {
    std::string html =
        fmt::format("{}<h1>{} of {} differ</h1>\n", page_start, count_failures(outcomes), outcomes.size());
    std::string passed;
    for (const Outcome& outcome : outcomes) {
        if (outcome.difference.empty()) {
            passed += fmt::format("<li>{}</li>\n", markup_escaped(outcome.name));
            continue;
        }
        html += fmt::format("<section><h2>{}</h2><p>{}</p>", markup_escaped(outcome.name),
                            markup_escaped(outcome.difference));
        if (!outcome.expected.empty()) {
            html += fmt::format(R"(<figure><div class="wipe">{}{}</div><input type="range" aria-label="Wipe">)"
                                "<figcaption><span>expected</span><span>actual</span></figcaption></figure>",
                                picture("actual", outcome.actual), picture("expected", outcome.expected));
        }
        if (!outcome.heat.empty()) {
            html += fmt::format(
                "<figure>{}<figcaption>blue: within tolerance; red to white: beyond it</figcaption></figure>",
                picture("heat", outcome.heat));
        }
        html += "</section>\n";
    }
    return passed.empty() ? html
                          : html + "<details><summary>Those that passed</summary><ul>\n" + passed + "</ul></details>\n";
}

}  // namespace

std::size_t count_failures(std::span<const Outcome> outcomes) {
    return std::ranges::count_if(outcomes, [](const Outcome& outcome) { return !outcome.difference.empty(); });
}

std::string report_outcomes(std::span<const Outcome> outcomes, const DiffSettings& settings) {
    if (settings.junit) {
        write_file(settings.junit->path, junit_of(outcomes));
    }
    if (settings.html) {
        write_file(settings.html->path, html_of(outcomes));
    }
    std::string text;
    for (const Outcome& outcome : outcomes) {
        text += outcome.difference.empty() ? "" : fmt::format("{}: {}\n", outcome.name, outcome.difference);
    }
    return text + fmt::format("{} of {} differ\n", count_failures(outcomes), outcomes.size());
}

}  // namespace mote
