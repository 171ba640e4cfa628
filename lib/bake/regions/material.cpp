#include "bake/region.h"

namespace mote {
namespace {

class MaterialRegion final : public NamedRegion {
    std::vector<std::string> names_in(const PartName& part) const override { return {part.material}; }
};

}  // namespace

TypeEntry<Region> material_region() {
    return type_entry<Region, MaterialRegion>(
        "material",
        "Voxels whose material in the model has a given name. A VDB file needs its `part` grid for this region.");
}

}  // namespace mote
