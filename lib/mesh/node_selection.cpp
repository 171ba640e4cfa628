#include "mesh/node_selection.h"

#include <map>
#include <set>

#include "base/text.h"

namespace mote {
namespace {

/// For each node, whether it or an ancestor is marked.
std::vector<bool> with_descendants(const Model& model, const std::vector<bool>& is_marked) {
    std::vector<bool> result(model.nodes.size());
    for (std::size_t node = 0; node < result.size(); ++node) {
        for_node_and_ancestors(model, node,
                               [&](std::size_t above) { result[node] = result[node] || is_marked[above]; });
    }
    return result;
}

/// The nodes with meshes that are at or below one whose name fits.
std::vector<std::size_t> meshes_matching(const Model& model, const std::string& pattern) {
    std::vector<bool> fits;
    fits.reserve(model.nodes.size());
    for (const Node& node : model.nodes) {
        fits.push_back(!node.name.empty() && matches(pattern, node.name));
    }
    fits = with_descendants(model, fits);
    std::vector<std::size_t> found;
    for (std::size_t node = 0; node < fits.size(); ++node) {
        if (fits[node] && !model.nodes[node].placements.empty()) {
            found.push_back(node);
        }
    }
    return found;
}

}  // namespace

void hide_subtrees(Model& model, const std::vector<bool>& is_marked) {
    if (std::ranges::find(is_marked, true) == is_marked.end()) {
        return;
    }
    const std::vector<bool> is_hidden = with_descendants(model, is_marked);
    for (std::size_t node = 0; node < is_hidden.size(); ++node) {
        model.nodes[node].is_hidden = model.nodes[node].is_hidden || is_hidden[node];
    }
}

void hide_coarser_levels(Model& model) {
    // The nodes of each level, by their parent and the start of their name.
    std::map<std::pair<std::optional<std::size_t>, std::string>, std::multimap<unsigned, std::size_t>> families;
    for (std::size_t index = 0; index < model.nodes.size(); ++index) {
        const Node& node = model.nodes[index];
        const std::string name = lower_case(node.name);
        const std::size_t mark = name.rfind("_lod");
        const auto level = mark != std::string::npos ? parse_number<unsigned>(name.substr(mark + 4)) : std::nullopt;
        if (level && !node.is_hidden) {
            families[{node.parent, name.substr(0, mark)}].emplace(*level, index);
        }
    }
    std::vector<bool> is_coarser(model.nodes.size());
    for (const auto& [family, levels] : families) {
        for (const auto& [level, node] : levels) {
            is_coarser[node] = level > levels.begin()->first;
        }
    }
    hide_subtrees(model, is_coarser);
}

std::vector<std::string> select_nodes(Model& model, std::span<const std::string> include,
                                      std::span<const std::string> exclude) {
    const auto is_hidden = [&](std::size_t node) { return model.nodes[node].is_hidden; };
    std::vector<std::string> unmatched;
    std::vector<bool> is_shown(model.nodes.size());
    for (std::size_t node = 0; node < is_shown.size(); ++node) {
        is_shown[node] = include.empty() && !is_hidden(node);
    }
    for (const std::string& pattern : include) {
        const std::vector<std::size_t> found = meshes_matching(model, pattern);
        const bool wants_hidden = std::ranges::all_of(found, is_hidden);
        for (const std::size_t node : found) {
            is_shown[node] = is_shown[node] || wants_hidden || !is_hidden(node);
        }
        if (found.empty()) {
            unmatched.push_back(pattern);
        }
    }
    for (const std::string& pattern : exclude) {
        for (const std::size_t node : meshes_matching(model, pattern)) {
            is_shown[node] = false;
        }
    }
    for (std::size_t node = 0; node < is_shown.size(); ++node) {
        model.nodes[node].is_hidden = !is_shown[node];
    }
    return unmatched;
}

std::vector<std::string> names_of_mesh_nodes(const Model& model, bool hidden) {
    std::set<std::string> names;
    for (std::size_t node = 0; node < model.nodes.size(); ++node) {
        if (model.nodes[node].is_hidden == hidden && !model.nodes[node].placements.empty()) {
            std::string name;
            for_node_and_ancestors(model, node,
                                   [&](std::size_t at) { name = name.empty() ? model.nodes[at].name : name; });
            names.insert(name.empty() ? "node " + std::to_string(node) : name);
        }
    }
    return {names.begin(), names.end()};
}

}  // namespace mote
