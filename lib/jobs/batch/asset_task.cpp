#include "jobs/batch/asset_task.h"

#include "base/text.h"
#include "base/version.h"
#include "cache/cache_records.h"
#include "os/hash.h"

namespace mote {
namespace {

std::string key_of(const Conversion& conversion, const BatchItem& item) {
    return digest(fmt::format("{}\n{}\n{}\n{}", build_id(), conversion.fingerprint(), item.output.string(),
                              digest_of_file(item.input)));
}

/// Whether the earlier entry's key, used files and outputs all still match. Each used file is looked up again, since a
/// missing texture may have turned up, or a nearer one.
bool is_current(const AssetTask& task, const Conversion& conversion) {
    AssetFinder finder(task.item.input, conversion.search_folders());
    const auto is_same_use = [&](const Json::Member& use) {
        return digest_of_file(finder.find(use.key).value_or("")) == use.value.string();
    };
    const auto is_intact = [&](const Json::Member& output) {
        return digest_of_file(task.folder / output.key) == output.value.string();
    };
    try {
        const Json& entry = task.earlier;
        return entry.at("key").string() == key_of(conversion, task.item) &&
               std::ranges::all_of(entry.at("uses").members(), is_same_use) && !entry.at("outputs").members().empty() &&
               std::ranges::all_of(entry.at("outputs").members(), is_intact) &&
               conversion.is_current(task.item.input, task.folder / task.item.output);
    } catch (const InputError&) {
        return false;
    }
}

Json convert(const AssetTask& task, const Conversion& conversion, Report& own) {
    const BatchItem& item = task.item;
    std::vector<FileStamp> inputs = conversion.shared_files();
    if (!conversion.is_in_place(item.input, task.folder / item.output)) {
        inputs.emplace_back(item.input);
    }
    const Converted converted = conversion.convert(item.input, task.folder / item.output, own);
    // The input is hashed after it was read. That is the same content, as long as the file has not been touched.
    std::string key = key_of(conversion, item);
    if (const auto touched = std::ranges::find_if_not(inputs, &FileStamp::is_current); touched != inputs.end()) {
        warn_of_changed_input(*touched, own);
        key.clear();
    }
    Json outputs = Json::object();
    for (const Path& output : converted.outputs) {
        outputs.set(output.lexically_relative(task.folder).string(), digest_of_file(output));
    }
    Json entry = Json::object({{"input", item.name.string()},
                               {"status", "converted"},
                               {"outputs", outputs},
                               {"counts", Json::object_of(own.record().counts)},
                               {"warnings", Json::array_of(own.record().warnings)},
                               {"key", key},
                               {"uses", Json::object_of(converted.files_used)}});
    if (const std::vector<std::string> remarks = own.record().remarks; !remarks.empty()) {
        entry.set("notes", Json::array_of(remarks));
    }
    return entry;
}

}  // namespace

std::string AssetTask::encode() const {
    // A path need not be UTF-8, as JSON's strings must.
    const auto coded = [](const Path& path) { return to_base64(path.string()); };
    return to_text(Json::array(
        {coded(item.input), coded(item.name), coded(item.output), coded(folder), earlier, force, wants_thumbnail}));
}

AssetTask AssetTask::decode(const std::string& text) {
    const std::vector<Json> fields = parse_json(text, {}).items();
    const auto path = [&](std::size_t index) { return Path(from_base64(fields.at(index).string()).value()); };
    return {{path(0), path(1), path(2)}, path(3), fields.at(4), fields.at(5).boolean(), fields.at(6).boolean()};
}

std::optional<std::string> AssetTask::why_due(const Conversion& conversion) const {
    if (force || earlier.is(Json::Type::null)) {
        return force ? "--force" : "not there yet";
    }
    if (earlier.find("error") != nullptr) {
        return "it failed before";
    }
    return is_current(*this, conversion) ? std::nullopt
                                         : std::optional("its files, the options, its output or Mote changed");
}

Json AssetTask::failure(const std::string& message) const {
    const std::string prefix = item.input.string() + ":";
    return Json::object({{"input", item.name.string()},
                         {"status", "failed"},
                         {"error", message.starts_with(prefix) ? message : prefix + " " + message}});
}

Json AssetTask::run(const Conversion& conversion) const {
    Report own;
    Json answer = Json::object();
    try {
        const bool is_fresh = !why_due(conversion);
        Json& entry = answer.set("entry", is_fresh ? earlier : convert(*this, conversion, own));
        entry.set("status", is_fresh ? "skipped" : "converted");
        if (wants_thumbnail) {
            std::vector<Path> outputs;
            std::ranges::transform(entry.at("outputs").members(), std::back_inserter(outputs),
                                   [&](const Json::Member& output) { return folder / output.key; });
            answer.set("thumbnail", to_base64(conversion.thumbnail(outputs)));
        }
    } catch (const MachineError& error) {
        answer.set("machine_error", error.what());
    } catch (const std::bad_alloc& error) {
        answer.set("entry", failure(OutOfMemory::text_of(error)));
    } catch (const std::exception& error) {
        answer.set("entry", failure(error.what()));
    }
    answer.set("seconds", Json::object_of(own.record().seconds));
    return answer;
}

}  // namespace mote
