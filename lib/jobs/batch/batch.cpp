#include "jobs/batch/batch.h"

#include <numeric>
#include <set>

#include "base/assert.h"
#include "base/text.h"
#include "inspect/contact_sheet.h"
#include "io/guard/leftovers.h"
#include "io/models/unsupported_formats.h"
#include "jobs/batch/asset_task.h"
#include "jobs/batch/manifest.h"
#include "jobs/batch/passed_over.h"
#include "jobs/batch/worker_pool.h"
#include "os/folder_lock.h"
#include "os/progress.h"

namespace mote {
namespace {

namespace fs = std::filesystem;

/// How often the manifest is saved, so that a batch which is killed can resume.
constexpr std::chrono::seconds manifest_interval{2};

/// The shard's number, counted from 1, and the number of shards.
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

BatchPlan plan_of(const Conversion& conversion, std::span<const Path> inputs, const Path& output,
                  const BatchSettings& settings) {
    if (is_one_file(inputs)) {
        throw InputError("{}: a dry run, a shard or a farm needs a folder or several files", inputs.front().string());
    }
    if (std::error_code ignored; fs::exists(output, ignored) && !fs::is_directory(output, ignored)) {
        throw InputError("{}: a batch needs a folder to write in, and this is a file", output.string());
    }
    BatchPlan plan = plan_batch(inputs, output, conversion.output_extension(),
                                [&](const Path& file) { return conversion.accepts(file); });
    const std::vector<BatchItem> all = std::exchange(plan.items, {});
    if (all.empty()) {
        std::vector<std::string> names;
        for (const BatchItem& other : plan.others) {
            const std::optional<std::string> why = why_unsupported(other.input);
            names.insert(why ? names.begin() : names.end(), other.name.string() + (why ? " (" + *why + ")" : ""));
        }
        throw InputError("{}: there is no {} in the folder{}{}", inputs.front().string(), conversion.input_kind(),
                         names.empty() ? "" : ", only ", first_few(names));
    }
    const auto [shard, shards] = shard_of(settings);
    for (std::size_t index = shard - 1; index < all.size(); index += std::min(shards, all.size())) {
        plan.items.push_back(all[index]);
    }
    return plan;
}

class Batch {
public:
    /// Declares all the batch's inputs and outputs to `guard`.
    Batch(const BatchJob& job, OutputGuard& guard, Report& report)
        : job_(job),
          plan_(plan_of(job.conversion, job.inputs, job.output, job.settings)),
          manifest_(job.settings.shard ? shard_manifest_in(job.output, shard_of(job.settings).first)
                                       : manifest_in(job.output)),
          report_(report),
          earlier_(job.output),
          entries_(items_.size()),
          thumbnails_(items_.size()) {
        guard.writes(manifest_in(job.output), file_type::manifest);
        if (job.settings.html) {
            guard.writes(job.settings.html->path, file_type::html);
        }
        for (const BatchItem& item : items_) {
            job.conversion.guard_files(
                item.input, job.output / item.output, file_type::own_vdb, guard, [&](const Path& file) {
                    return earlier_.outputs.contains((item.output.parent_path() / file.filename()).string());
                });
        }
    }

    BatchOutcome run() {
        const FolderLock lock(job_.output / hidden_folder / "batch.lock", job_.conversion.fingerprint(), report_);
        // Another batch may have held the lock.
        earlier_ = EarlierBatches(job_.output);
        Progress progress(report_, "convert", items_.size());
        auto saved = std::chrono::steady_clock::now();
        const auto finished = [&](std::size_t index, const TaskResult& result) {
            take(index, result);
            progress.advance();
            if (std::chrono::steady_clock::now() - saved > manifest_interval) {
                save_manifest();
                saved = std::chrono::steady_clock::now();
            }
        };
        run_in_workers(
            job_.worker_arguments, largest_first(), [&](std::size_t index) { return task_of(index).encode(); },
            finished);
        if (!job_.settings.shard) {
            find_passed_over();
        }
        warn_of_leftovers(
            save_manifest(),
            "left over from an earlier batch; its input is now gone, renamed or failing, or has fewer frames", report_);
        for (const Path& merged : job_.settings.shard ? std::set<Path>{} : shard_manifests_in(job_.output)) {
            fs::remove(merged);
        }
        if (job_.settings.html) {
            write_file(job_.settings.html->path, contact_sheet(entries_, thumbnails_, passed_over_));
        }

        const auto count = [&](const std::string& status) {
            const auto total = static_cast<std::size_t>(
                std::ranges::count(entries_, status, [](const Json& entry) { return entry.at("status").string(); }));
            report_.add_count(status, total);
            return total;
        };
        const std::size_t failed = count("failed");
        std::string summary =
            fmt::format("{} converted, {} skipped, {} failed", count("converted"), count("skipped"), failed);
        if (!passed_over_.empty()) {
            std::vector<std::string> names;
            std::ranges::transform(passed_over_, std::back_inserter(names),
                                   [](const Json& file) { return file.at("input").string(); });
            report_.add_count("passed_over", names.size());
            summary += fmt::format("; {} passed over ({})", names.size(), first_few(names));
        }
        return {failed, fmt::format("{}; see {}", summary, manifest_.string())};
    }

    Json plan() const {
        Json due = Json::array();
        for (std::size_t index = 0; index < items_.size(); ++index) {
            if (const std::optional<std::string> why = task_of(index).why_due(job_.conversion)) {
                due.push(Json::object({{"index", index}, {"input", items_[index].name.string()}, {"why", *why}}));
            }
        }
        return Json::object(
            {{"assets", items_.size()}, {"due", due}, {"has_shards", !shard_manifests_in(job_.output).empty()}});
    }

private:
    void find_passed_over() {
        const auto canonical = [](const Path& file) {
            std::error_code ignored;
            return fs::weakly_canonical(fs::absolute(file), ignored);
        };
        std::set<Path> outputs{canonical(manifest_),
                               canonical(job_.settings.html ? job_.settings.html->path : manifest_)};
        for (const std::string& name : plan_.others.empty() ? std::set<std::string>() : earlier_.outputs) {
            outputs.insert(canonical(job_.output / name));
        }
        passed_over_ = list_passed_over(plan_.others, entries_, job_.conversion.input_kind(),
                                        [&](const Path& file) { return outputs.contains(canonical(file)); });
        for (const Json& file : passed_over_) {
            if (const std::string& name = file.at("input").string(); why_unsupported(name) == file.at("why").string()) {
                report_.warn(fmt::format("{}: passed over: {}", name, file.at("why").string()));
            }
        }
    }

    AssetTask task_of(std::size_t index) const {
        MOTE_ASSERT(index < items_.size());
        const auto earlier = earlier_.entries.find(items_[index].name.string());
        return {items_[index], job_.output, earlier != earlier_.entries.end() ? earlier->second : Json{},
                job_.settings.force, job_.settings.html.has_value()};
    }

    /// The items' indices by falling file size, so that no worker is left with a long task at the end.
    std::vector<std::size_t> largest_first() const {
        std::vector<std::size_t> order(items_.size());
        std::iota(order.begin(), order.end(), 0);
        std::vector<std::uintmax_t> sizes;
        for (const BatchItem& item : items_) {
            std::error_code ignored;
            sizes.push_back(fs::file_size(item.input, ignored));
        }
        std::ranges::stable_sort(order, std::greater(), [&](std::size_t index) { return sizes[index]; });
        return order;
    }

    void take(std::size_t index, const TaskResult& result) {
        const Json answer =
            result.died ? Json::object({{"entry", task_of(index).failure(result.text)}, {"seconds", Json::object()}})
                        : parse_json(result.text, {});
        if (const Json* error = answer.find("machine_error")) {
            save_manifest();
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
        if (const Json* notes = entry.find("notes")) {
            std::ranges::for_each(notes->items(), [&](const Json& note) { report_.remark(note.string()); });
        }
        for (const Json::Member& count : entry.at("counts").members()) {
            report_.add_count(count.key, static_cast<std::size_t>(count.value.number()));
        }
        for (const Json::Member& stage : answer.at("seconds").members()) {
            report_.add_seconds(stage.key, stage.value.number());
        }
        thumbnails_[index] = answer.find("thumbnail") != nullptr ? answer.at("thumbnail").string() : "";
    }

    /// Writes the manifest, and returns the leftover outputs of earlier batches. A shard cannot tell those, and returns
    /// none.
    std::vector<Path> save_manifest() const {
        MOTE_ASSERT(std::ranges::is_sorted(items_, {}, &BatchItem::name));
        std::vector<Json> assets;
        for (std::size_t index = 0; index < items_.size(); ++index) {
            if (!entries_[index].is(Json::Type::null)) {
                assets.push_back(entries_[index]);
            } else if (Json earlier = task_of(index).earlier; !earlier.is(Json::Type::null)) {
                assets.emplace_back(std::move(earlier)).set("status", "pending");
            }
        }
        std::vector<std::string> names =
            job_.settings.shard ? std::vector<std::string>{} : earlier_.leftovers(job_.output, assets);
        std::erase_if(names, [&](const std::string& name) {
            const auto item = std::ranges::lower_bound(items_, Path(name), {}, &BatchItem::name);
            return item != items_.end() && job_.conversion.is_in_place(item->input, job_.output / name);
        });
        write_manifest(manifest_, assets, names, passed_over_);
        std::vector<Path> files(names.size());
        std::ranges::transform(names, files.begin(), [&](const std::string& name) { return job_.output / name; });
        return files;
    }

    const BatchJob& job_;
    BatchPlan plan_;
    const std::vector<BatchItem>& items_ = plan_.items;
    Path manifest_;
    Report& report_;
    EarlierBatches earlier_;
    std::vector<Json> entries_;
    std::vector<std::string> thumbnails_;
    std::vector<Json>
        passed_over_;  ///< Empty until all is converted, and in a shard, which cannot tell what others use.
};

void guard_shared_files(const Conversion& conversion, OutputGuard& guard) {
    std::ranges::for_each(conversion.shared_files(), [&](const FileStamp& file) { guard.reads(file.path()); });
}

BatchOutcome convert_one(const Conversion& conversion, const Path& input, Path output, OutputGuard& guard,
                         Report& report) {
    std::error_code ignored;
    const bool is_named = output.has_filename() && !fs::is_directory(output, ignored);
    if (!is_named) {
        output /= input.filename().replace_extension(".vdb");
    }
    conversion.guard_files(input, output, is_named ? file_type::vdb : file_type::own_vdb, guard,
                           [](const Path&) { return false; });
    const std::vector<Path> written = conversion.convert(input, output, report).outputs;
    if (const auto sequence = conversion.sequence(input, output)) {
        warn_of_other_frames(sequence->first, sequence->second, {}, report);
    }
    return {0, written.size() == 1 ? written.front().string()
                                   : fmt::format("{} frames: {} to {}", written.size(), written.front().string(),
                                                 written.back().string())};
}

}  // namespace

void BatchSettings::declare(Parameters& parameters) {
    parameters.add("html", html, {"In a batch, writes an HTML contact sheet to this file."});
    parameters.add("force", force, {"In a batch, also converts the assets that are unchanged."});
    parameters.add("shard", shard,
                   {"Converts one part of a batch: 3/8 takes every eighth asset from the third on. A last run "
                    "without --shard writes the manifest."});
}

BatchOutcome convert_all(const BatchJob& job, OutputGuard& guard, Report& report) {
    guard_shared_files(job.conversion, guard);
    if (is_one_file(job.inputs) && !job.settings.shard) {
        if (job.settings.html) {
            job.settings.html->location.fail("a contact sheet needs a folder or several files; mote-render shows one");
        }
        return convert_one(job.conversion, job.inputs.front(), job.output, guard, report);
    }
    return Batch(job, guard, report).run();
}

Json plan_conversion(const BatchJob& job, OutputGuard& guard) {
    Report unheard;
    guard_shared_files(job.conversion, guard);
    return Batch(job, guard, unheard).plan();
}

void serve_batch(const Conversion& conversion) {
    serve_tasks([&](const std::string& request) { return to_text(AssetTask::decode(request).run(conversion)); });
}

}  // namespace mote
