#include "jobs/batch/manifest.h"

#include "base/text.h"
#include "base/version.h"
#include "config/codecs.h"

namespace mote {
namespace {

std::vector<std::string> outputs_of(const Json& entry) {
    std::vector<std::string> names;
    if (const Json* outputs = entry.find("outputs")) {
        std::ranges::transform(outputs->members(), std::back_inserter(names), &Json::Member::key);
    }
    return names;
}

}  // namespace

Path manifest_in(const Path& folder) {
    return folder / "manifest.json";
}

Path shard_manifest_in(const Path& folder, std::size_t shard) {
    return folder / hidden_folder / fmt::format("shard-{}.json", shard);
}

std::set<Path> shard_manifests_in(const Path& folder) {
    std::set<Path> files;
    std::error_code ignored;
    for (const auto& entry : std::filesystem::directory_iterator(folder / hidden_folder, ignored)) {
        if (matches("shard-*.json", entry.path().filename().string())) {
            files.insert(entry.path());
        }
    }
    return files;
}

EarlierBatches::EarlierBatches(const Path& folder) {
    const auto add = [&](const Path& file) {
        Json manifest;
        if (!Diagnostics().attempt([&] { manifest = read_json_file(file); }) || manifest.find("mote") == nullptr) {
            return;
        }
        codec::check_version(manifest.at("version"), manifest_format_version);
        Diagnostics().attempt([&] {
            for (const Json& entry : manifest.at("assets").items()) {
                std::ranges::copy(outputs_of(entry), std::inserter(outputs, outputs.end()));
                entries[entry.at("input").string()] = entry;
            }
            if (const Json* left = manifest.find("leftovers")) {
                std::ranges::transform(left->items(), std::inserter(outputs, outputs.end()), &Json::string);
            }
        });
    };
    add(manifest_in(folder));
    std::ranges::for_each(shard_manifests_in(folder), add);
}

std::vector<std::string> EarlierBatches::leftovers(const Path& folder, std::span<const Json> assets) const {
    std::set<std::string> left = outputs;
    for (const Json& entry : assets) {
        std::ranges::for_each(outputs_of(entry), [&](const std::string& name) { left.erase(name); });
    }
    std::error_code ignored;
    std::erase_if(left, [&](const std::string& name) { return !std::filesystem::exists(folder / name, ignored); });
    return {left.begin(), left.end()};
}

void write_manifest(const Path& file, std::span<const Json> assets, std::span<const std::string> leftovers,
                    std::span<const Json> passed_over) {
    Json manifest =
        Json::object({{"version", manifest_format_version}, {"mote", version()}, {"assets", Json::array_of(assets)}});
    if (!leftovers.empty()) {
        manifest.set("leftovers", Json::array_of(leftovers));
    }
    if (!passed_over.empty()) {
        manifest.set("passed_over", Json::array_of(passed_over));
    }
    write_file(file, to_pretty_text(manifest));
}

}  // namespace mote
