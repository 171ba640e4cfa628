#include "cache/cache_records.h"

#include "base/text.h"
#include "os/hash.h"

namespace mote {
namespace {

constexpr int record_format_version = 1;

struct CacheRecord {
    std::string digest;
    KeyInputs inputs;
};

Path cache_record_path(const Path& file) {
    return file.parent_path() / hidden_folder / (file.filename().string() + ".json");
}

std::optional<CacheRecord> read_cache_record(const Path& file) {
    try {
        const Json json = read_json_file(cache_record_path(file));
        codec::check_version(json.at("version"), record_format_version);
        CacheRecord record{json.at("digest").string()};
        for (const Json::Member& part : json.at("parts").members()) {
            record.inputs[part.key] = part.value.string();
        }
        return record;
    } catch (const InputError&) {
        return std::nullopt;
    }
}

/// Names the key inputs that differ, as in "camera, seed changed". Returns nothing if none does.
std::optional<std::string> changes(const KeyInputs& before, const KeyInputs& now) {
    constexpr std::size_t max_named = 4;
    KeyInputs changed;
    std::ranges::set_symmetric_difference(before, now, std::inserter(changed, changed.end()));
    std::vector<std::string> keys = keys_of(changed);
    if (keys.size() > max_named) {
        keys.resize(max_named);
        keys.back() = fmt::format("{} more", changed.size() + 1 - max_named);
    }
    return keys.empty() ? std::nullopt : std::optional(joined(keys, ", ") + " changed");
}

}  // namespace

bool has_cache_record(const Path& file) {
    std::error_code ignored;
    return std::filesystem::exists(cache_record_path(file), ignored);
}

void remove_cache_record(const Path& file) {
    std::error_code ignored;
    std::filesystem::remove(cache_record_path(file), ignored);
}

std::vector<Path> files_with_cache_records(const Path& folder) {
    std::vector<Path> files;
    std::error_code ignored;
    for (const auto& entry : std::filesystem::directory_iterator(folder / hidden_folder, ignored)) {
        if (const Path file = folder / entry.path().stem();
            entry.path().extension() == ".json" && std::filesystem::exists(file, ignored)) {
            files.push_back(file);
        }
    }
    std::ranges::sort(files);
    return files;
}

bool is_of_other_inputs(const Path& file, const KeyInputs& shared, std::span<const FileSequence> sequences) {
    const auto without_frame = [&](KeyInputs inputs) {
        inputs.erase(frame_part);
        std::ranges::for_each(sequences, [&](const FileSequence& sequence) { inputs.erase(sequence.key); });
        return inputs;
    };
    const std::optional<CacheRecord> record = read_cache_record(file);
    return record && changes(without_frame(record->inputs), without_frame(shared)).has_value();
}

void warn_of_changed_input(const FileStamp& input, Report& report) {
    report.warn(fmt::format("{}: it changed during this run, so what is made of it will be made again next time",
                            input.path().string()));
}

void write_cache_record(const Path& file, const KeyInputs& inputs, Report& report) {
    if (const FileStamp* touched = inputs.touched_file()) {
        warn_of_changed_input(*touched, report);
        remove_cache_record(file);
        return;
    }
    write_file(cache_record_path(file), to_text(Json::object({{"version", record_format_version},
                                                              {"digest", digest_of_file(file)},
                                                              {"parts", Json::object_of(inputs)}})));
}

std::optional<std::string> why_outdated(const Path& file, const KeyInputs& inputs) {
    if (std::error_code ignored; !std::filesystem::exists(file, ignored)) {
        return "not there yet";
    }
    const std::optional<CacheRecord> record = read_cache_record(file);
    if (!record) {
        return "no record of how it was made";
    }
    if (const std::optional<std::string> why = changes(record->inputs, inputs)) {
        return why;
    }
    return digest_of_file(file) == record->digest ? std::nullopt : std::optional("cut short or altered");
}

bool was_made_with_any(const Path& file, std::span<const std::string> keys) {
    const std::optional<CacheRecord> record = read_cache_record(file);
    return record && std::ranges::any_of(keys, [&](const std::string& key) { return record->inputs.contains(key); });
}

bool require_current(const Path& file, const KeyInputs& inputs) {
    require_file(file);
    std::optional<CacheRecord> record = read_cache_record(file);
    if (!record) {
        return false;
    }
    for (const auto& [key, value] : inputs) {
        // Release 1 recorded no frame.
        if (key == version_part || value == missing_file || (key == frame_part && !record->inputs.contains(key))) {
            record->inputs[key] = value;
        }
    }
    if (const std::optional<std::string> why = changes(record->inputs, inputs)) {
        throw InputError("{}: the cache is stale: {} since it was simulated; run mote simulate again", file.string(),
                         *why);
    }
    if (digest_of_file(file) != record->digest) {
        throw InputError(
            "{}: the file is cut short or altered; run mote simulate again, or to use it as it is, remove {}",
            file.string(), cache_record_path(file).string());
    }
    return true;
}

}  // namespace mote
