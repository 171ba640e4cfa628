#include "common/batch_flags.h"

#include "jobs/batch/worker_pool.h"

namespace mote {

BatchFlags::BatchFlags(Tool& tool, const std::string& input_help) : tool_(tool), dry_(tool) {
    tool.require("INPUT", inputs_, input_help);
    tool.require("-o,--output", "PATH", output_,
                 "The .vdb to write for a single input file; otherwise a folder that mirrors the inputs.");
    tool.settings(settings_);
}

Exit BatchFlags::run(const Conversion& conversion, Report& report) const {
    return run_batch({conversion, inputs_, output_, settings_, tool_.arguments()}, dry_, tool_.guard(), report);
}

Exit run_batch(const BatchJob& job, const DryRunFlags& dry, OutputGuard& guard, Report& report) {
    if (worker_threads()) {
        serve_batch(job.conversion);
    }
    if (dry.is_wanted()) {
        Json plan = plan_conversion(job, guard);
        std::string text = plan.at("due").items().empty() ? "nothing to do\n" : "";
        for (const Json& asset : plan.at("due").items()) {
            text += fmt::format("convert {}: {}\n", asset.at("input").string(), asset.at("why").string());
        }
        plan.set("version", DryRunFlags::format_version);
        fmt::print("{}", dry.is_json ? to_pretty_text(plan) : text);
        return Exit::done;
    }
    const BatchOutcome outcome = convert_all(job, guard, report);
    fmt::print("{}\n", outcome.summary);
    return outcome.failed > 0 ? Exit::some_failed : Exit::done;
}

}  // namespace mote
