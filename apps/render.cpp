#include "common/scene_flags.h"
#include "inspect/flow_view.h"
#include "inspect/grid_view.h"
#include "io/guard/leftovers.h"
#include "scene/scene_files.h"
#include "scene/scene_warnings.h"
#include "shot/frame_writer.h"

int main(int argc, char** argv) {
    using namespace mote;
    Tool tool("mote-render", "Draws a scene's frames. Given a model, .vdb or particle file, draws a preview of it.");
    RenderFlags flags(tool);
    Path pattern;
    std::optional<std::string> cache;
    tool.require("-o,--output", "PATTERN", pattern,
                 "Name of the images, such as out/frame.####.png or .exr, or of a movie.");
    tool.option("--cache", "DIR", cache,
                "Render from the files that mote-simulate wrote to this folder, without simulating.");
    GridViewSettings view;
    tool.settings(view);
    return tool.run(argc, argv, [&](Report& report) {
        const Scene scene =
            flags.load(flags.input, view.is_wanted() ? Showing::still : Showing::preview, flags.overrides);
        const RenderJob job{scene.timeline.select(flags.frames), FramePattern(pattern), cache, flags.options};
        const std::optional<Quantity> quantity = flow_quantity(scene, view.show.value_or(Name{}).text);
        const bool is_grid_view = view.is_wanted() && !quantity;
        FrameWriter::guard_outputs(scene.output, job.images,
                                   std::span(job.frames).first(is_grid_view ? 1 : job.frames.size()), tool.guard(),
                                   has_cache_record);
        guard_inputs(scene, tool.guard());
        if (is_grid_view) {
            const Path image = job.images.path(job.frames.front());
            fmt::print("{}{}\n", render_grid_view(scene, job.frames.front(), view, job.options, image, report),
                       image.string());
            return Exit::done;
        }
        if (quantity) {
            fmt::print("{}", render_flow_view(scene, job.frames, *quantity, view.volume, job.images, report));
        } else {
            warn_of_idle_emitters(scene, job.frames, report);
            warn_of_gaps(scene, job.frames, report);
            render_frames(scene, job, report);
        }
        warn_of_other_frames(job.images, job.frames, scene.timeline.frames.numbers, report);
        print_result(scene, job);
        return Exit::done;
    });
}
