#include "common/preview_flags.h"
#include "inspect/flow_view.h"
#include "inspect/grid_view.h"
#include "io/guard/leftovers.h"
#include "jobs/watch.h"
#include "scene/scene_files.h"
#include "scene/scene_warnings.h"
#include "shot/frame_writer.h"

namespace mote {
namespace {

[[noreturn]] void watch_render(const PreviewFlags& flags, const Path& pattern, const std::optional<Path>& cache,
                               Report& report) {
    if (!PreviewFlags::suits_page(pattern)) {
        throw InputError("{}: --watch shows its frames in a browser; write PNG, JPEG or WebP", pattern.string());
    }
    RenderJob job{{}, FramePattern(pattern), cache, flags.options};
    const auto load = [&] {
        auto [scene, frames] = flags.load_shot(flags.input, Showing::preview, flags.overrides);
        job.frames = frames;
        return std::move(scene);
    };
    const auto render = [&](const Scene& scene, const WatchedPass& pass) {
        job.reuse.retained = &pass.retained;
        job.written = pass.written;
        FrameWriter::guard_outputs(scene.output, job.images, job.frames, pass.guard, has_cache_record);
        guard_inputs(scene, pass.guard);
        pass.begin(job.images, std::span(job.frames).first(scene.output.atlas ? 1 : job.frames.size()));
        warn_of_idle_emitters(scene, job.frames, report);
        warn_of_gaps(scene, job.frames, report);
        render_frames(scene, job, report);
    };
    watch(flags.input, pattern.parent_path(), load, render, report);
}

}  // namespace
}  // namespace mote

int main(int argc, char** argv) {
    using namespace mote;
    Tool tool("mote-render", "Draws a scene's frames. Given a model, .vdb or particle file, draws a preview of it.");
    PreviewFlags flags(tool);
    Path pattern;
    std::optional<std::string> cache;
    tool.require("-o,--output", "PATTERN", pattern,
                 "Name of the images, such as out/frame.####.png or .exr, or of a movie.");
    tool.option("--cache", "DIR", cache,
                "Render from the files that mote-simulate wrote to this folder, without simulating.");
    GridViewSettings view;
    tool.settings(view);
    return tool.run(argc, argv, [&](Report& report) {
        if (view.is_wanted() && (flags.watches || flags.sheet || flags.shows_guides)) {
            throw InputError(
                "--watch, --sheet and --guides are for a scene's picture, and not for a view of its grids");
        }
        if (flags.watches) {
            watch_render(flags, pattern, cache, report);
        }
        const auto [scene, frames] =
            flags.load_shot(flags.input, view.is_wanted() ? Showing::still : Showing::preview, flags.overrides);
        const RenderJob job{frames, FramePattern(pattern), cache, flags.options};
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
