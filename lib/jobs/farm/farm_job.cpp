#include "jobs/farm/farm_job.h"

#include <set>

#include "base/text.h"
#include "config/codecs.h"
#include "os/frames.h"
#include "os/hash.h"
#include "os/parallel.h"
#include "os/process.h"

namespace mote {
namespace {

constexpr int farm_format_version = 1;
/// Slurm's arrays stop at 1,001 by default, and Open Job Description's lists at 1,024.
constexpr std::size_t max_tasks = 1000;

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

std::vector<std::string> forced_command(const FarmJob& job) {
    return job.force ? with(job.command, {"--force"}) : job.command;
}

Json dry_run(const FarmJob& job, const std::vector<std::string>& command, Report& report) {
    const Finished result = run_program(with(command, {"--dry-run", "--json", "--quiet"}), job.directory);
    const std::string_view errors = trimmed(result.errors);
    if (result.exit == 2) {
        throw InputError("{}", errors);
    }
    if (result.exit != 0) {
        throw MachineError("{} failed: {}", command.front(), errors);
    }
    for (const std::string_view line : split(errors, '\n')) {
        if (constexpr std::string_view mark = "warning: "; line.starts_with(mark)) {
            report.warn(std::string(line.substr(mark.size())));
        }
    }
    return parse_json(result.output, {});
}

FarmPlan plan_scene(const FarmJob& job, Report& report) {
    const std::vector<std::string> forced = forced_command(job);
    const Json due = dry_run(job, job.frames ? with(forced, {"--frames", *job.frames}) : forced, report);
    const std::string& missing = due.at("render").string();
    const std::vector<int> frames = missing.empty() ? std::vector<int>{} : parse_frames(missing);
    const auto total = static_cast<std::size_t>(due.at("frames").number());
    FarmPlan plan{total, total - frames.size(), missing};
    // Only this step is forced, or every chunk would simulate again. It marks the frames as due.
    if (!due.at("simulate").string().empty() || job.force) {
        FarmStep& simulate =
            plan.steps.emplace_back(FarmStep{"simulate", with(forced, {"--simulate-only", "--frames", missing})});
        if (const std::string& partitions = due.at("partitions").string(); !partitions.empty() && partitions != "1") {
            simulate.command.emplace_back("--partition");
            std::ranges::transform(parse_frames(partitions), std::back_inserter(simulate.tasks),
                                   [](int number) { return std::to_string(number); });
        }
    }
    const std::size_t size = due.at("is_one_file").boolean()
                                 ? total
                                 : std::max<std::size_t>(job.chunk, chunk_count(frames.size(), max_tasks));
    FarmStep render{"render", with(job.command, {"--frames"})};
    for (std::size_t first = 0; first < frames.size(); first += size) {
        render.tasks.push_back(format_frames(std::span(frames).subspan(first, std::min(size, frames.size() - first))));
    }
    if (!frames.empty()) {
        plan.steps.push_back(render);
    }
    return plan;
}

FarmPlan plan_assets(const FarmJob& job, Report& report) {
    constexpr std::size_t max_named = 5;
    const Json due = dry_run(job, forced_command(job), report);
    const auto total = static_cast<std::size_t>(due.at("assets").number());
    const std::size_t shards = std::min(chunk_count(total, job.chunk), max_tasks);
    std::set<std::size_t> needed;
    std::vector<std::string> names;
    for (const Json& asset : due.at("due").items()) {
        needed.insert(static_cast<std::size_t>(asset.at("index").number()) % shards);
        names.push_back(names.size() < max_named ? asset.at("input").string() : "...");
    }
    FarmPlan plan{total, total - names.size(),
                  joined(std::span(names).first(std::min(names.size(), max_named + 1)), ", ")};
    if (!needed.empty()) {
        FarmStep& convert = plan.steps.emplace_back(FarmStep{"convert", with(forced_command(job), {"--shard"})});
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

void FarmJob::pass(std::span<const std::string> flags) {
    force = force || std::ranges::count(flags, "--force") > 0;
    std::ranges::remove_copy(flags, std::back_inserter(command), "--force");
}

void FarmJob::add_sbatch_flags(std::span<const std::string> flags) {
    for (std::size_t index = 0; index < flags.size(); ++index) {
        const std::string& flag = flags[index];
        // A flag's value may be joined to it, or be the next word. Long names may be abbreviated.
        const auto value_of = [&](std::string_view letter, std::string_view name,
                                  std::size_t shortest) -> std::optional<std::string> {
            const std::string_view given = std::string_view(flag).substr(0, flag.find('='));
            const bool is_long = given.size() >= shortest && name.starts_with(given);
            if (!is_long && !flag.starts_with(letter)) {
                return std::nullopt;
            }
            const std::size_t start = is_long ? given.size() + 1 : letter.size();
            return start < flag.size() ? flag.substr(start) : index + 1 < flags.size() ? flags[++index] : "";
        };
        if (const std::optional<std::string> names =
                value_of("-M", "--clusters", std::string_view("--cluster").size())) {
            clusters = *names;
        } else if (const std::optional<std::string> array =
                       value_of("-a", "--array", std::string_view("--ar").size())) {
            throttle = array->starts_with('%') ? parse_number<int>(array->substr(1)) : std::nullopt;
            if (!(throttle > 0)) {
                throw InputError(
                    "--sbatch: Mote numbers the array itself; to run fewer tasks at once, give --throttle");
            }
        } else {
            sbatch.push_back(flag);
        }
    }
}

bool FarmJob::is_scene() const {
    std::error_code ignored;
    return Path(command.front()).filename() == "mote-run" &&
           (command.size() < 2 || !std::filesystem::is_directory(command[1], ignored));
}

std::string FarmJob::name() const {
    return "mote-" + digest(std::filesystem::weakly_canonical(output / hidden_folder).string()).substr(0, 10);
}

void FarmJob::save() const {
    write_file(record_in(output), to_pretty_text(Json::object({{"version", farm_format_version},
                                                               {"command", Json::array_of(command)},
                                                               {"directory", directory.string()},
                                                               {"frames", frames ? Json(*frames) : Json{}},
                                                               {"chunk", chunk},
                                                               {"sbatch", Json::array_of(sbatch)},
                                                               {"throttle", throttle ? Json(*throttle) : Json{}},
                                                               {"clusters", clusters}})));
}

FarmJob FarmJob::load(const Path& output) {
    if (std::error_code ignored; !std::filesystem::exists(record_in(output), ignored)) {
        throw InputError("{}: nothing has been submitted for this folder", output.string());
    }
    const Json json = read_json_file(record_in(output));
    codec::check_version(json.at("version"), farm_format_version);
    FarmJob job{{},
                json.at("directory").string(),
                std::filesystem::absolute(output),
                json.at("frames").is(Json::Type::null) ? std::nullopt : std::optional(json.at("frames").string())};
    // Release 1 kept --force and --clusters among the other flags.
    job.pass(strings_of(json.at("command")));
    job.force = false;
    job.add_sbatch_flags(strings_of(json.at("sbatch")));
    if (const Json* throttle = json.find("throttle"); throttle != nullptr && !throttle->is(Json::Type::null)) {
        Codec<std::optional<int>>::read(*throttle, {.range = at_least(1)}, job.throttle);
    }
    if (const Json* clusters = json.find("clusters")) {
        job.clusters = clusters->string();
    }
    Codec<int>::read(json.at("chunk"), {.range = at_least(1)}, job.chunk);
    if (job.command.empty()) {
        json.at("command").expected("a command");
    }
    return job;
}

FarmPlan plan_farm(const FarmJob& job, Report& report) {
    return job.is_scene() ? plan_scene(job, report) : plan_assets(job, report);
}

}  // namespace mote
