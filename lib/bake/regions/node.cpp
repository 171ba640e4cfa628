#include "bake/region.h"

namespace mote {
namespace {

class NodeRegion final : public NamedRegion {
    std::vector<std::string> names_in(const PartName& part) const override { return part.nodes; }
};

}  // namespace

TypeEntry<Region> node_region() {
    return type_entry<Region, NodeRegion>(
        "node",
        "Voxels of the model's nodes of some name, and of all below them. A VDB needs its `part` grid for this.");
}

}  // namespace mote
