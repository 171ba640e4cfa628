#include "bake/region.h"

namespace mote {
namespace {

class NodeRegion final : public NamedRegion {
    std::vector<std::string> names_in(const PartName& part) const override { return part.nodes; }
};

}  // namespace

TypeEntry<Region> node_region() {
    return type_entry<Region, NodeRegion>("node",
                                          "Voxels that belong to the model's nodes of a given name, or to their "
                                          "descendants. A VDB file needs its `part` grid for this region.");
}

}  // namespace mote
