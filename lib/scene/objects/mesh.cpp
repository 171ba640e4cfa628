#include "collision/mesh_geometry.h"
#include "io/models/model_reader.h"
#include "world/object.h"

namespace mote {
namespace {

class MeshObject final : public Object {
    void declare_own(Parameters& parameters) override {
        parameters.add("file", file_, About{"The model file to load."}.needed());
        settings_.declare(parameters);
        playback_.declare(parameters);
    }

    ObjectBody load(const ObjectContext& context) const override {
        Playback playback = playback_;
        file_.location.locate_errors([&] {
            playback.model = read_model(file_.path, settings_, context.report);
            playback.clip = playback.model->find_clip(settings_.clip);
            playback.offset = settings_.time;
            if (playback.pose(0).triangle_count() == 0) {
                throw InputError("{}: the model has no triangles", file_.path.string());
            }
        });
        return {.make_geometry = [playback] { return make_mesh_geometry(playback); },
                .playback = playback,
                .origin = settings_.origin_of(*playback.model)};
    }

    FileName file_;
    ModelSettings settings_;
    Playback playback_;
};

}  // namespace

TypeEntry<Object> mesh_object() {
    return type_entry<Object, MeshObject>("mesh", "A model's triangles, which may be animated or skinned.");
}

}  // namespace mote
