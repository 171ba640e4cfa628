#include "jobs/batch/passed_over.h"

#include <set>

#include "base/text.h"
#include "io/models/unsupported_formats.h"
#include "os/hash.h"

namespace mote {

std::vector<Json> list_passed_over(std::span<const BatchItem> others, std::span<const Json> entries,
                                   std::string_view input_kind, FunctionRef<bool(const Path&)> is_output) {
    // A manifest has the digest of each file that was used, and its name as the model wrote it. The file may have been
    // found in another folder and with another extension.
    std::set<std::string> used_stems;
    std::set<std::string> used_digests;
    for (const Json& entry : entries) {
        if (const Json* uses = entry.find("uses")) {
            for (const Json::Member& use : uses->members()) {
                const std::string name = percent_decoded(use.key.substr(use.key.find_last_of("/\\") + 1));
                used_stems.insert(lower_case(Path(name).stem().string()));
                used_digests.insert(use.value.string());
            }
        }
    }
    std::vector<Json> listed;
    for (const BatchItem& file : others) {
        bool is_used = false;
        if (used_stems.contains(lower_case(file.name.stem().string()))) {
            Diagnostics().attempt([&] { is_used = used_digests.contains(digest_of_file(file.input)); });
        }
        if (!is_used && !is_output(file.input)) {
            const std::optional<std::string> why = input_kind == "model" ? why_unsupported(file.input) : std::nullopt;
            listed.push_back(
                Json::object({{"input", file.name.string()},
                              {"why", why.value_or(fmt::format("it is not a {}, and none uses it", input_kind))}}));
        }
    }
    return listed;
}

}  // namespace mote
