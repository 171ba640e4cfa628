// Which of a model's nodes are shown. Each function needs a valid model.
#pragma once

#include <span>

#include "mesh/model.h"

namespace mote {

/// Hides each node for which `is_marked` holds, and all below it.
void hide_subtrees(Model& model, const std::vector<bool>& is_marked);

/// Hides each node named like `rock_LOD2` that has a sibling of a lower level, such as `rock_LOD0`.
void hide_coarser_levels(Model& model);

/// Shows only the meshes at or below a node whose name fits a pattern of `include`, if there are any, and none at or
/// below one that fits `exclude`. A pattern that fits only hidden meshes shows those. Returns the patterns of `include`
/// that fit no mesh.
std::vector<std::string> select_nodes(Model& model, std::span<const std::string> include,
                                      std::span<const std::string> exclude);

/// The names of the nodes that have meshes and are hidden, or else of those that are shown. A node with no name takes
/// its nearest ancestor's.
std::vector<std::string> names_of_mesh_nodes(const Model& model, bool hidden);

}  // namespace mote
