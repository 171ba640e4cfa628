#include "jobs/batch/shot_conversion.h"

#include "image/image_writer.h"
#include "image/movie_reader.h"
#include "inspect/contact_sheet.h"
#include "io/titles/logo.h"
#include "jobs/batch/plan.h"
#include "scene/scene_files.h"
#include "shot/frame_writer.h"

namespace mote {

ShotConversion::ShotConversion(const Path& library, std::string fingerprint, Planner planner)
    : fingerprint_(std::move(fingerprint)),
      planner_(std::move(planner)),
      has_models_(!plan_batch({&library, 1}, library, "", [](const Path& file) {
                       return is_likely_model(file);
                   }).items.empty()) {}

bool ShotConversion::accepts(const Path& file) const {
    // A PNG among models is a texture.
    return is_likely_model(file) || (is_logo(file) && (!has_models_ || extension_of(file) != ".png"));
}

bool ShotConversion::is_current(const Path& input, const Path& output) const {
    Report unheard;
    const auto [scene, job] = planner_(input, output);
    return plan_run(scene, job, unheard).to_render.empty();
}

Converted ShotConversion::convert(const Path& input, const Path& output, Report& report) const {
    const auto [scene, job] = planner_(input, output);
    OutputGuard guard;
    guard_run_outputs(scene, job, guard);
    guard_inputs(scene, guard);
    run_scene(scene, job, report);
    Converted result;
    const FramePattern images(job.folder / scene.output.image.text);
    for (const int frame :
         std::span(job.frames).first(FrameWriter::writes_one_file(scene.output, images) ? 1 : job.frames.size())) {
        result.outputs.push_back(images.path(frame));
    }
    for (const NamedFile& file : scene.files()) {
        if (const std::shared_ptr<const ImportedModel> model =
                file.path == input ? imported_model(scene, file) : nullptr) {
            result.files_used.insert(model->files_used.begin(), model->files_used.end());
            result.files_used.insert(model->data_maps.begin(), model->data_maps.end());
        }
    }
    return result;
}

std::string ShotConversion::thumbnail(std::span<const Path> outputs) const {
    constexpr int widest = 480;
    // Two fifths of the way through, an effect is under way and the model is still there.
    const auto chosen = [](std::size_t count) { return 2 * count / 5; };
    const Path& file = outputs[chosen(outputs.size())];
    std::size_t skipped = is_video_file(file) ? chosen(inspect_movie(file).frames) : 0;
    Image picture;
    read_frames(file, {}, [&](const Image& image) {
        picture = skipped == 0 ? at_most_wide(image, widest) : Image();
        return skipped-- > 0;
    });
    return encode_image(picture, "thumbnail.png");
}

void ShotConversion::guard_files(const Path& input, const Path& /*output*/, const FileType& /*type*/,
                                 OutputGuard& guard, FunctionRef<bool(const Path&)> /*is_recorded*/) const {
    guard.reads(input);
}

}  // namespace mote
