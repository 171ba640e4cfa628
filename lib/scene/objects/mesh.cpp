#include "io/models/mesh_sequence.h"
#include "scene/erosion_settings.h"
#include "scene/solid_model.h"
#include "world/object.h"

namespace mote {
namespace {

class MeshObject final : public Object {
    void declare_own(Parameters& parameters) override {
        parameters.add("file", files_.name, About{"The model file to load, or a sequence with `#`."}.needed());
        files_.declare_timing(parameters);
        settings_.declare(parameters);
        playback_.declare(parameters);
        eroding_.declare(parameters);
    }

    void check(const Json& json) override {
        open_mesh_sequence(json, playback_, files_);
        for (const char* key : {"erode", "burn"}) {
            if (json.find(key) != nullptr && files_.is_numbered()) {
                json.at(key).location.fail(
                    "only a model in one file can {}, since the triangles of a sequence may change", key);
            }
        }
        eroding_.check(json);
    }

    ObjectBody load(const ObjectContext& context) const override {
        Playback playback = playback_;
        const FileName& file = files_.name;
        SolidModelSettings solid = settings_;
        ModelSettings& settings = solid.model;
        settings.reads_surfaces = file.shared()->has_physical_shading && visible != Visibility::none;
        file.location.locate_errors([&] {
            if (files_.is_numbered()) {
                playback = play_mesh_sequence(files_, settings, context.report);
                return;
            }
            playback.model = read_solid_model(file.path, solid, context.report);
            playback.clip = playback.model->find_clip(settings.clip);
            playback.offset = settings.time;
        });
        ObjectBody body = eroding_.body_of(playback, context);
        body.origin = settings.origin_of(*playback.model);
        return body;
    }

    Sequence files_;
    SolidModelSettings settings_;
    Playback playback_;
    Eroding eroding_;
};

}  // namespace

TypeEntry<Object> mesh_object() {
    return type_entry<Object, MeshObject>(
        "mesh", "A model's triangles, which may be animated, skinned, or a sequence of files.");
}

}  // namespace mote
