#include "pipeline/batch/batch.h"

#include <numeric>
#include <set>

#include "core/folder_lock.h"
#include "core/hash.h"
#include "core/progress.h"
#include "core/text.h"
#include "core/version.h"
#include "pipeline/batch/contact_sheet.h"
#include "pipeline/batch/plan.h"
#include "pipeline/batch/worker_pool.h"

namespace mote {
namespace {

namespace fs = std::filesystem;

constexpr const char* manifest_name = "manifest.json";
/// So that a batch which is killed need not start again from nothing.
constexpr std::chrono::seconds manifest_interval{2};

/// Each shard of a batch keeps a manifest of its own, until the whole batch is run.
std::set<Path> shard_manifests(const Path& folder) {
    std::set<Path> files;
    std::error_code ignored;
    for (const fs::directory_entry& entry : fs::directory_iterator(folder / hidden_folder, ignored)) {
        if (matches("shard-*.json", entry.path().filename().string())) {
            files.insert(entry.path());
        }
    }
    return files;
}

/// The manifests' entries by their input. One that cannot be read only means that less is skipped.
std::map<std::string, Json> earlier_entries(const Path& folder) {
    std::map<std::string, Json> entries;
    const auto add = [&](const Path& file) {
        Faults().attempt([&] {
            const Json manifest = read_json_file(file);
            codec::check_version(manifest.at("version"), manifest_format_version);
            for (const Json& entry : manifest.at("assets").items()) {
                entries[entry.at("input").string()] = entry;
            }
        });
    };
    add(folder / manifest_name);
    std::ranges::for_each(shard_manifests(folder), add);
    return entries;
}

/// Which, counted from 1, and of how many.
std::pair<std::size_t, std::size_t> shard_of(const BatchSettings& settings) {
    const std::string text = settings.shard.value_or("1/1");
    const std::vector<std::string_view> sides = split(text, '/');
    const std::pair shard(parse_number<std::size_t>(sides.front()).value_or(0),
                          parse_number<std::size_t>(sides.back()).value_or(0));
    if (sides.size() != 2 || shard.first < 1 || shard.first > shard.second) {
        throw InputError("--shard: \"{}\" is not one; write one like 3/8", text);
    }
    return shard;
}

bool is_one_file(std::span<const Path> inputs) {
    std::error_code ignored;
    return inputs.size() == 1 && !fs::is_directory(inputs.front(), ignored);
}

std::vector<BatchItem> items_of(const Conversion& conversion, std::span<const Path> inputs, const Path& output,
                                const BatchSettings& settings) {
    if (is_one_file(inputs)) {
        throw InputError("{}: a dry run, a shard or a farm needs a folder or several files", inputs.front().string());
    }
    if (std::error_code ignored; fs::exists(output, ignored) && !fs::is_directory(output, ignored)) {
        throw InputError("{}: a batch needs a folder to write in, and this is a file", output.string());
    }
    const std::vector<BatchItem> all =
        plan_batch(inputs, output, [&](const Path& file) { return conversion.accepts(file); });
    if (all.empty()) {
        throw InputError("{}: there is no {} in the folder", inputs.front().string(), conversion.input_kind());
    }
    const auto [shard, shards] = shard_of(settings);
    std::vector<BatchItem> items;
    for (std::size_t index = shard - 1; index < all.size(); index += std::min(shards, all.size())) {
        items.push_back(all[index]);
    }
    return items;
}

class Batch {
public:
    Batch(const Conversion& conversion, std::vector<BatchItem> items, Path folder, const BatchSettings& settings,
          Report& report)
        : conversion_(conversion),
          items_(std::move(items)),
          folder_(std::move(folder)),
          manifest_(settings.shard ? folder_ / hidden_folder / fmt::format("shard-{}.json", shard_of(settings).first)
                                   : folder_ / manifest_name),
          settings_(settings),
          report_(report),
          earlier_(earlier_entries(folder_)),
          entries_(items_.size()),
          thumbnails_(items_.size()) {}

    BatchOutcome run(const ReadLimits& limits) {
        // The largest go first, so that no worker is left with a long one at the end.
        std::vector<std::size_t> order(items_.size());
        std::iota(order.begin(), order.end(), 0);
        std::vector<std::uintmax_t> sizes;
        for (const BatchItem& item : items_) {
            std::error_code ignored;
            sizes.push_back(fs::file_size(item.input, ignored));
        }
        std::ranges::stable_sort(order, std::greater(), [&](std::size_t index) { return sizes[index]; });

        Progress progress(report_, "convert", items_.size());
        auto saved = std::chrono::steady_clock::now();
        const auto finished = [&](std::size_t index, const TaskResult& result) {
            take(index, result);
            progress.advance();
            if (std::chrono::steady_clock::now() - saved > manifest_interval) {
                write_manifest();
                saved = std::chrono::steady_clock::now();
            }
        };
        run_in_workers(order, limits, [&](std::size_t index) { return to_text(process(items_[index])); }, finished);
        write_manifest();
        for (const Path& merged : settings_.shard ? std::set<Path>{} : shard_manifests(folder_)) {
            fs::remove(merged);
        }
        if (settings_.html) {
            write_file(settings_.html->path, contact_sheet(entries_, thumbnails_));
        }
        const auto count = [&](const std::string& status) {
            const auto total = static_cast<std::size_t>(
                std::ranges::count(entries_, status, [](const Json& entry) { return entry.at("status").string(); }));
            report_.add_count(status, total);
            return total;
        };
        const std::size_t failed = count("failed");
        return {failed, fmt::format("{} converted, {} skipped, {} failed; see {}", count("converted"), count("skipped"),
                                    failed, manifest_.string())};
    }

    Json plan() const {
        Json due = Json::array();
        for (std::size_t index = 0; index < items_.size(); ++index) {
            if (const std::optional<std::string> why = why_due(items_[index], key_of(items_[index]))) {
                due.push(Json::object({{"index", index}, {"input", items_[index].name.string()}, {"why", *why}}));
            }
        }
        return Json::object(
            {{"assets", items_.size()}, {"due", due}, {"has_shards", !shard_manifests(folder_).empty()}});
    }

private:
    std::string key_of(const BatchItem& item) const {
        return digest(fmt::format("{}\n{}\n{}\n{}", version(), conversion_.fingerprint(), item.output.string(),
                                  digest_of_file(item.input)));
    }

    std::optional<std::string> why_due(const BatchItem& item, const std::string& key) const {
        const auto earlier = earlier_.find(item.name.string());
        if (settings_.force || earlier == earlier_.end()) {
            return settings_.force ? "--force" : "not there yet";
        }
        if (earlier->second.find("error") != nullptr) {
            return "it failed before";
        }
        return is_current(earlier->second, item, key) ? std::nullopt
                                                      : std::optional("its files, the options or its output changed");
    }

    static Json failure(const BatchItem& item, const std::string& message) {
        const std::string prefix = item.input.string() + ":";
        return Json::object({{"input", item.name.string()},
                             {"status", "failed"},
                             {"error", message.starts_with(prefix) ? message : prefix + " " + message}});
    }

    /// Runs in a worker. Returns the item's entry, and what else the parent needs to know.
    Json process(const BatchItem& item) const {
        Report own;
        Json answer = Json::object();
        try {
            const std::string key = key_of(item);
            const bool is_fresh = !why_due(item, key);
            Json& entry = answer.set("entry", is_fresh ? earlier_.at(item.name.string()) : convert(item, key, own));
            entry.set("status", is_fresh ? "skipped" : "converted");
            if (settings_.html) {
                answer.set("thumbnail", to_base64(thumbnail_of(folder_ / entry.at("outputs").members().front().key)));
            }
        } catch (const MachineError& error) {
            answer.set("machine_error", error.what());
        } catch (const std::bad_alloc&) {
            answer.set("entry", failure(item, "out of memory"));
        } catch (const std::exception& error) {
            answer.set("entry", failure(item, error.what()));
        }
        answer.set("seconds", Json::object_of(own.record().seconds));
        return answer;
    }

    Json convert(const BatchItem& item, const std::string& key, Report& own) const {
        const Converted converted = conversion_.convert(item.input, folder_ / item.output, own);
        Json outputs = Json::object();
        for (const Path& output : converted.outputs) {
            outputs.set((item.output.parent_path() / output.filename()).string(), digest(read_file(output)));
        }
        return Json::object({{"input", item.name.string()},
                             {"status", "converted"},
                             {"outputs", outputs},
                             {"counts", Json::object_of(own.record().counts)},
                             {"warnings", Json::array_of(own.record().warnings)},
                             {"key", key},
                             {"uses", Json::object_of(converted.files_used)}});
    }

    /// Each name is looked up again, since a texture that was missing may have turned up, or a nearer one.
    bool is_current(const Json& entry, const BatchItem& item, const std::string& key) const {
        AssetFinder finder(item.input, conversion_.search_folders());
        const auto is_same_use = [&](const Json::Member& use) {
            return digest_of_file(finder.find(use.key).value_or("")) == use.value.string();
        };
        const auto is_intact = [&](const Json::Member& output) {
            return digest_of_file(folder_ / output.key) == output.value.string();
        };
        try {
            return entry.at("key").string() == key && std::ranges::all_of(entry.at("uses").members(), is_same_use) &&
                   !entry.at("outputs").members().empty() &&
                   std::ranges::all_of(entry.at("outputs").members(), is_intact);
        } catch (const InputError&) {
            return false;
        }
    }

    void take(std::size_t index, const TaskResult& result) {
        const Json answer =
            result.died ? Json::object({{"entry", failure(items_[index], result.text)}, {"seconds", Json::object()}})
                        : parse_json(result.text, {});
        if (const Json* error = answer.find("machine_error")) {
            write_manifest();
            throw MachineError("{}", error->string());
        }
        const Json& entry = entries_[index] = answer.at("entry");
        if (const Json* error = entry.find("error")) {
            report_.error(error->string());
            return;
        }
        for (const Json& warning : entry.at("warnings").items()) {
            report_.warn(warning.string());
        }
        for (const Json::Member& count : entry.at("counts").members()) {
            report_.add_count(count.key, static_cast<std::size_t>(count.value.number()));
        }
        for (const Json::Member& stage : answer.at("seconds").members()) {
            report_.add_seconds(stage.key, stage.value.number());
        }
        thumbnails_[index] = answer.find("thumbnail") != nullptr ? answer.at("thumbnail").string() : "";
    }

    void write_manifest() const {
        Json assets = Json::array();
        for (std::size_t index = 0; index < items_.size(); ++index) {
            if (!entries_[index].is(Json::Type::null)) {
                assets.push(entries_[index]);
            } else if (const auto earlier = earlier_.find(items_[index].name.string()); earlier != earlier_.end()) {
                assets.push(earlier->second).set("status", "pending");
            }
        }
        write_file(manifest_, to_pretty_text(Json::object(
                                  {{"version", manifest_format_version}, {"mote", version()}, {"assets", assets}})));
    }

    const Conversion& conversion_;
    std::vector<BatchItem> items_;
    Path folder_;
    Path manifest_;
    const BatchSettings& settings_;
    Report& report_;
    std::map<std::string, Json> earlier_;
    std::vector<Json> entries_;
    std::vector<std::string> thumbnails_;
};

BatchOutcome convert_one(const Conversion& conversion, const Path& input, Path output, Report& report) {
    if (std::error_code ignored; !output.has_filename() || fs::is_directory(output, ignored)) {
        output /= input.filename().replace_extension(".vdb");
    }
    if (std::error_code ignored; extension_of(input) != ".vdb" && fs::equivalent(input, output, ignored)) {
        throw InputError("{}: the output would overwrite the model", output.string());
    }
    const std::vector<Path> written = conversion.convert(input, output, report).outputs;
    return {0, written.size() == 1 ? written.front().string()
                                   : fmt::format("{} frames: {} to {}", written.size(), written.front().string(),
                                                 written.back().string())};
}

}  // namespace

void BatchSettings::declare(Parameters& parameters) {
    parameters.add("html", html, {"In a batch, writes a contact sheet here."});
    parameters.add("force", force, {"In a batch, converts even what is unchanged."});
    parameters.add(
        "shard", shard,
        {"As in 3/8: takes every eighth asset from the third on. A last run without it writes the manifest."});
}

BatchOutcome convert_all(const Conversion& conversion, std::span<const Path> inputs, const Path& output,
                         const BatchSettings& settings, const ReadLimits& limits, Report& report) {
    if (is_one_file(inputs) && !settings.shard) {
        if (settings.html) {
            settings.html->place.fail("a contact sheet needs a folder or several files; mote-render shows one");
        }
        return convert_one(conversion, inputs.front(), output, report);
    }
    std::vector<BatchItem> items = items_of(conversion, inputs, output, settings);
    const FolderLock lock(output / hidden_folder / "batch.lock", conversion.fingerprint(), report);
    return Batch(conversion, std::move(items), output, settings, report).run(limits);
}

Json plan_conversion(const Conversion& conversion, std::span<const Path> inputs, const Path& output,
                     const BatchSettings& settings) {
    Report unheard;
    return Batch(conversion, items_of(conversion, inputs, output, settings), output, settings, unheard).plan();
}

}  // namespace mote
