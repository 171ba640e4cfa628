// libFuzzer's way in. MOTE_READER names the reader, and its seeds are written to the folder that is given last.
#include <cstdlib>

#include "base/diagnostics.h"
#include "os/files.h"
#include "support/readers.h"

namespace {

const mote::test::Reader* chosen = nullptr;

}  // namespace

extern "C" int LLVMFuzzerInitialize(const int* count, char*** arguments) {
    const char* const name = std::getenv("MOTE_READER");
    chosen = &mote::test::readers().at(name != nullptr ? name : "ply");
    const mote::Path last = (*arguments)[*count - 1];
    for (int number = 0;
         const std::string& seed : std::filesystem::is_directory(last) ? chosen->seeds() : std::vector<std::string>{}) {
        mote::write_file(last / fmt::format("seed-{}", number++), seed);
    }
    return 0;
}

extern "C" int LLVMFuzzerTestOneInput(const char* bytes, std::size_t size) {
    mote::Diagnostics().attempt([&] { chosen->read({bytes, size}); });
    return 0;
}
