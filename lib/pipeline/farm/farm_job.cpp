#include "pipeline/farm/farm_job.h"

#include <set>

#include "config/codecs.h"
#include "core/frames.h"
#include "core/hash.h"
#include "core/parallel.h"
#include "core/process.h"
#include "core/text.h"

namespace mote {
namespace {

constexpr int farm_format_version = 1;
/// Slurm's arrays stop at 1,001 by default, and Open Job Description's lists at 1,024.
constexpr std::size_t most_tasks = 1000;

Path record_in(const Path& output) {
    return output / hidden_folder / "farm.json";
}

std::vector<std::string> strings_of(const Json& list) {
    std::vector<std::string> strings;
    std::ranges::transform(list.items(), std::back_inserter(strings), &Json::string);
    return strings;
}

std::vector<std::string> with(std::vector<std::string> command, std::initializer_list<std::string> more) {
    command.insert(command.end(), more);
    return command;
}

Json dry_run(const FarmJob& job, const std::vector<std::string>& command) {
    const Finished result = run_program(with(command, {"--dry-run", "--json", "--quiet"}), job.directory);
    const std::string_view errors = trimmed(result.errors);
    if (result.exit == 2) {
        throw InputError("{}", errors);
    }
    if (result.exit != 0) {
        throw MachineError("{} failed: {}", command.front(), errors);
    }
    return parse_json(result.output, {});
}

FarmPlan plan_scene(const FarmJob& job) {
    const Json due = dry_run(job, job.frames ? with(job.command, {"--frames", *job.frames}) : job.command);
    const std::string& missing = due.at("render").string();
    const std::vector<int> frames = missing.empty() ? std::vector<int>{} : parse_frames(missing);
    const auto total = static_cast<std::size_t>(due.at("frames").number());
    FarmPlan plan{total, total - frames.size(), missing};
    if (!due.at("simulate").string().empty()) {
        plan.steps.push_back({"simulate", with(job.command, {"--simulate-only", "--frames", missing})});
    }
    const std::size_t size = due.at("is_one_file").boolean()
                                 ? total
                                 : std::max<std::size_t>(job.chunk, chunk_count(frames.size(), most_tasks));
    FarmStep render{"render", with(job.command, {"--frames"})};
    for (std::size_t first = 0; first < frames.size(); first += size) {
        render.tasks.push_back(format_frames(std::span(frames).subspan(first, std::min(size, frames.size() - first))));
    }
    if (!frames.empty()) {
        plan.steps.push_back(render);
    }
    return plan;
}

FarmPlan plan_assets(const FarmJob& job) {
    constexpr std::size_t most_named = 5;
    const Json due = dry_run(job, job.command);
    const auto total = static_cast<std::size_t>(due.at("assets").number());
    const std::size_t shards = std::min(chunk_count(total, job.chunk), most_tasks);
    std::set<std::size_t> needed;
    std::vector<std::string> names;
    for (const Json& asset : due.at("due").items()) {
        needed.insert(static_cast<std::size_t>(asset.at("index").number()) % shards);
        names.push_back(names.size() < most_named ? asset.at("input").string() : "...");
    }
    FarmPlan plan{total, total - names.size(),
                  joined(std::span(names).first(std::min(names.size(), most_named + 1)), ", ")};
    if (!needed.empty()) {
        FarmStep& convert = plan.steps.emplace_back(FarmStep{"convert", with(job.command, {"--shard"})});
        for (const std::size_t shard : needed) {
            convert.tasks.push_back(fmt::format("{}/{}", shard + 1, shards));
        }
    }
    if (!needed.empty() || due.at("has_shards").boolean()) {
        plan.steps.push_back({"manifest", job.command, {}, true});
    }
    return plan;
}

}  // namespace

std::string FarmJob::name() const {
    return "mote-" + digest(std::filesystem::weakly_canonical(output / hidden_folder).string()).substr(0, 10);
}

void FarmJob::save() const {
    write_file(record_in(output), to_pretty_text(Json::object({{"version", farm_format_version},
                                                               {"command", Json::array_of(command)},
                                                               {"directory", directory.string()},
                                                               {"frames", frames ? Json(*frames) : Json{}},
                                                               {"chunk", chunk},
                                                               {"sbatch", Json::array_of(sbatch)}})));
}

FarmJob FarmJob::load(const Path& output) {
    if (std::error_code ignored; !std::filesystem::exists(record_in(output), ignored)) {
        throw InputError("{}: nothing has been submitted for this folder", output.string());
    }
    const Json json = read_json_file(record_in(output));
    codec::check_version(json.at("version"), farm_format_version);
    FarmJob job{strings_of(json.at("command")),
                json.at("directory").string(),
                std::filesystem::absolute(output),
                json.at("frames").is(Json::Type::null) ? std::nullopt : std::optional(json.at("frames").string()),
                0,
                strings_of(json.at("sbatch"))};
    Codec<int>::read(json.at("chunk"), {.range = at_least(1)}, job.chunk);
    if (job.command.empty()) {
        json.at("command").expected("a command");
    }
    return job;
}

FarmPlan plan_farm(const FarmJob& job) {
    return job.is_scene() ? plan_scene(job) : plan_assets(job);
}

}  // namespace mote
