#include "scene/filled_shapes.h"

#include <span>

namespace mote {

void fill_shapes_of_bodies(Json& scene) {
    const Json* const systems = scene.find("systems");
    Json* const shapes = scene.find("shapes");
    // Whatever has the wrong form is left for the scene's reader to report.
    if (systems == nullptr || !systems->is(Json::Type::object) || shapes == nullptr) {
        return;
    }
    for (const Json::Member& system : systems->members()) {
        const Json* const emitters = system.value.find("emitters");
        for (const Json& emitter : emitters != nullptr && emitters->is(Json::Type::array) ? std::span(emitters->items())
                                                                                          : std::span<const Json>()) {
            const Json* const name = emitter.find("shape");
            const bool is_filled_once = system.value.find("matter") != nullptr || emitter.find("spacing") != nullptr ||
                                        emitter.find("release") != nullptr;
            Json* const shape = is_filled_once && name != nullptr && name->is(Json::Type::string)
                                    ? shapes->find(name->string())
                                    : nullptr;
            if (shape != nullptr && shape->is(Json::Type::object) && shape->find("fill") == nullptr &&
                shape->find("file") == nullptr) {
                shape->set("fill", parse_json(R"("auto")", shape->location), shape->location);
            }
        }
    }
}

}  // namespace mote
