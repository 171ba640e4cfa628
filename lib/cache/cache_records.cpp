#include "cache/cache_records.h"

#include "base/text.h"
#include "os/hash.h"

namespace mote {
namespace {

constexpr int receipt_format_version = 1;

struct Receipt {
    std::string digest;
    Parts parts;
};

Path receipt_path(const Path& file) {
    return file.parent_path() / hidden_folder / (file.filename().string() + ".json");
}

std::optional<Receipt> read_receipt(const Path& file) {
    try {
        const Json json = read_json_file(receipt_path(file));
        codec::check_version(json.at("version"), receipt_format_version);
        Receipt receipt{json.at("digest").string()};
        for (const Json::Member& part : json.at("parts").members()) {
            receipt.parts[part.key] = part.value.string();
        }
        return receipt;
    } catch (const InputError&) {
        return std::nullopt;
    }
}

std::optional<std::string> changes(const Parts& before, const Parts& now) {
    constexpr std::size_t most_named = 4;
    Parts changed;
    std::ranges::set_symmetric_difference(before, now, std::inserter(changed, changed.end()));
    std::vector<std::string> keys = keys_of(changed);
    if (keys.size() > most_named) {
        keys.resize(most_named);
        keys.back() = fmt::format("{} more", changed.size() + 1 - most_named);
    }
    return keys.empty() ? std::nullopt : std::optional(joined(keys, ", ") + " changed");
}

}  // namespace

bool has_receipt(const Path& file) {
    std::error_code ignored;
    return std::filesystem::exists(receipt_path(file), ignored);
}

void remove_receipt(const Path& file) {
    std::error_code ignored;
    std::filesystem::remove(receipt_path(file), ignored);
}

std::vector<Path> files_with_receipts(const Path& folder) {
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

bool is_of_other_parts(const Path& file, const Parts& shared, std::span<const FileSequence> sequences) {
    const auto without_frame = [&](Parts parts) {
        parts.erase(frame_part);
        std::ranges::for_each(sequences, [&](const FileSequence& sequence) { parts.erase(sequence.key); });
        return parts;
    };
    const std::optional<Receipt> receipt = read_receipt(file);
    return receipt && changes(without_frame(receipt->parts), without_frame(shared)).has_value();
}

void warn_of_changed_input(const FileStamp& input, Report& report) {
    report.warn(fmt::format("{}: it changed during this run, so what is made of it will be made again next time",
                            input.path().string()));
}

void write_receipt(const Path& file, const Parts& parts, Report& report) {
    if (const FileStamp* touched = parts.touched_file()) {
        warn_of_changed_input(*touched, report);
        remove_receipt(file);
        return;
    }
    write_file(receipt_path(file), to_text(Json::object({{"version", receipt_format_version},
                                                         {"digest", digest_of_file(file)},
                                                         {"parts", Json::object_of(parts)}})));
}

std::optional<std::string> why_outdated(const Path& file, const Parts& parts) {
    if (std::error_code ignored; !std::filesystem::exists(file, ignored)) {
        return "not there yet";
    }
    const std::optional<Receipt> receipt = read_receipt(file);
    if (!receipt) {
        return "no record of how it was made";
    }
    if (const std::optional<std::string> why = changes(receipt->parts, parts)) {
        return why;
    }
    return digest_of_file(file) == receipt->digest ? std::nullopt : std::optional("cut short or altered");
}

bool require_current(const Path& file, const Parts& parts) {
    require_file(file);
    std::optional<Receipt> receipt = read_receipt(file);
    if (!receipt) {
        return false;
    }
    for (const auto& [key, value] : parts) {
        // Release 1 recorded no frame.
        if (key == version_part || value == missing_file || (key == frame_part && !receipt->parts.contains(key))) {
            receipt->parts[key] = value;
        }
    }
    if (const std::optional<std::string> why = changes(receipt->parts, parts)) {
        throw InputError("{}: the cache is stale: {} since it was simulated; run mote simulate again", file.string(),
                         *why);
    }
    if (digest_of_file(file) != receipt->digest) {
        throw InputError(
            "{}: the file is cut short or altered; run mote simulate again, or to use it as it is, remove {}",
            file.string(), receipt_path(file).string());
    }
    return true;
}

}  // namespace mote
