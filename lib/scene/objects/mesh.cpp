#include "collision/mesh_geometry.h"
#include "io/models/model_reader.h"

namespace mote {
namespace {

class MeshObject final : public Object {
    void declare_own(Parameters& parameters) override {
        parameters.add("file", file_, About{"A model."}.needed());
        settings_.declare(parameters);
        playback_.declare(parameters);
    }

    ObjectBody load(const ObjectContext& context) const override {
        Performance performance = playback_;
        file_.place.blame([&] {
            performance.model = read_model(file_.path, settings_, context.report);
            performance.clip = performance.model->find_clip(settings_.clip);
            performance.offset = settings_.time;
            if (performance.pose(0).triangle_count() == 0) {
                throw InputError("{}: the model has no triangles", file_.path.string());
            }
        });
        return {[performance] { return make_mesh_geometry(performance); }, performance};
    }

    FileName file_;
    ModelSettings settings_;
    Performance playback_;
};

}  // namespace

KindOf<Object> mesh_object() {
    return kind<Object, MeshObject>("mesh", "A model's triangles, which may be animated or skinned.");
}

}  // namespace mote
