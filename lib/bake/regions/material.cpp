#include "bake/region.h"

namespace mote {
namespace {

class MaterialRegion final : public NamedRegion {
    std::vector<std::string> names_in(const PartName& part) const override { return {part.material}; }
};

}  // namespace

TypeEntry<Region> material_region() {
    return type_entry<Region, MaterialRegion>(
        "material", "Voxels of the model's materials of some name. A VDB needs its `part` grid for this.");
}

}  // namespace mote
