#include "bake/presets.h"

namespace mote {

std::map<std::string, std::string> preset_recipes() {
    return {
        {
            "dissolve",
#include "dissolve.json.inc"
        },
        {
            "embers",
#include "embers.json.inc"
        },
        {
            "fur",
#include "fur.json.inc"
        },
        {
            "ghost",
#include "ghost.json.inc"
        },
        {
            "solid",
#include "solid.json.inc"
        },
    };
}

}  // namespace mote
