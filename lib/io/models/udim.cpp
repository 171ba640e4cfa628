#include "io/models/udim.h"

#include <span>

#include "base/text.h"

namespace mote {
namespace {

constexpr int tiles_in_row = 10;
constexpr int first_tile = 1001;
constexpr std::array<std::string_view, 3> tile_tokens{"<udim>", "%(udim)d", "<uvtile>"};

/// Where a name has its tile's number or token, and how long that is. The length is 0 if it has neither.
std::pair<std::size_t, std::size_t> tile_place(std::string_view name) {
    const std::string lower = lower_case(name);
    for (const std::string_view token : tile_tokens) {
        if (const std::size_t at = lower.find(token); at != std::string::npos) {
            return {at, token.size()};
        }
    }
    const std::size_t at = name.rfind("1001");
    const auto is_digit = [&](std::size_t index) {
        return index < name.size() && name[index] >= '0' && name[index] <= '9';
    };
    const bool is_number = at != std::string_view::npos && name.find_first_of("/\\", at) == std::string_view::npos &&
                           !is_digit(at - 1) && !is_digit(at + 4);
    return {at, is_number ? 4 : 0};
}

/// `tile` counts from 0.
std::string tile_name(std::string name, int tile) {
    const auto [at, size] = tile_place(name);
    const bool is_by_axis = lower_case(name.substr(at, size)) == "<uvtile>";
    return name.replace(at, size,
                        is_by_axis ? fmt::format("u{}_v{}", 1 + tile % tiles_in_row, 1 + tile / tiles_in_row)
                                   : std::to_string(first_tile + tile));
}

struct Tiling {
    /// By the tile that holds their middle. Those beyond the range of tiles are under -1.
    std::map<int, std::vector<Triangle>> triangles;
    std::size_t crossing = 0;  ///< How many of them reach into another tile.
};

Tiling tiling_of(const Part& part, const TextureMap& map) {
    constexpr double max_rows = 100;
    constexpr double slack = 1e-3;
    Tiling tiling;
    for (const Triangle& triangle : part.triangles) {
        const auto uv = [&](std::uint32_t vertex) { return map.transform.apply(part.uv_sets[map.uv_set][vertex]); };
        const Vec2d middle = 1.0 / 3 * (uv(triangle[0]) + uv(triangle[1]) + uv(triangle[2]));
        const Vec2d corner{std::floor(middle.x), std::floor(middle.y)};
        const bool is_in_range = corner.x >= 0 && corner.x < tiles_in_row && corner.y >= 0 && corner.y < max_rows;
        const auto leaves = [&](std::uint32_t vertex) {
            const Vec2d within = uv(vertex) - corner;
            return std::min(within.x, within.y) < -slack || std::max(within.x, within.y) > 1 + slack;
        };
        tiling.triangles[is_in_range ? static_cast<int>(corner.x + tiles_in_row * corner.y) : -1].push_back(triangle);
        tiling.crossing += !is_in_range || std::ranges::any_of(triangle, leaves) ? 1 : 0;
    }
    return tiling;
}

class TileSplitter {
public:
    TileSplitter(Model& model, Assets& assets) : model_(model), assets_(assets) {}

    void split(std::size_t index) {
        const Material material = model_.materials[model_.primitives[index].part.material];
        std::optional<Tiling> tiling;
        material.for_each_map([&](const TextureMap& map) {
            const Part& part = model_.primitives[index].part;
            const auto [name, use] = assets_.request_of(map.texture.get());
            if (!tiling && tile_place(name).second > 0 && part.has_uv_set(map.uv_set) && !part.triangles.empty()) {
                tiling = tiling_of(part, map);
                tiling = has_tile_token(name) || has_other_tiles(name, use, *tiling, part) ? std::move(tiling)
                                                                                           : std::nullopt;
                if (tiling && use == TextureUse::data) {
                    assets_.note_wider_change();
                }
            }
        });
        if (!tiling) {
            return;
        }
        if (tiling->crossing > 0) {
            assets_.complain(fmt::format(
                "{} triangles of the material \"{}\" do not keep within one UDIM tile, and are coloured only in part",
                tiling->crossing, material.name));
        }
        const Primitive whole = std::move(model_.primitives[index]);
        std::vector<std::size_t> added;
        for (auto& [tile, triangles] : tiling->triangles) {
            const bool is_first = tile == tiling->triangles.begin()->first;
            Primitive& piece = is_first ? model_.primitives[index] : model_.primitives.emplace_back();
            piece = whole.subset(std::move(triangles));
            piece.part.material = model_.materials.size();
            model_.materials.push_back(for_tile(material, tile));
            if (!is_first) {
                added.push_back(model_.primitives.size() - 1);
            }
        }
        place_beside(index, added);
    }

private:
    bool has_other_tiles(const std::string& name, TextureUse use, const Tiling& tiling, const Part& part) {
        // A texture that merely repeats has triangles across the borders of its tiles.
        return 10 * tiling.crossing < part.triangles.size() &&
               std::ranges::any_of(
                   tiling.triangles,
                   [&](const auto& entry) {
                       return entry.first > 0 && assets_.has(tile_name(name, entry.first), use);
                   });
    }

    Material for_tile(Material material, int tile) {
        material.for_each_map([&](TextureMap& map) {
            const auto [name, use] = assets_.request_of(map.texture.get());
            if (tile_place(name).second > 0) {
                const int row = tile / tiles_in_row;
                map.texture = tile >= 0 ? assets_.texture(tile_name(name, tile), use) : nullptr;
                map.transform.offset =
                    map.transform.offset - Vec2d{static_cast<double>(tile % tiles_in_row), static_cast<double>(row)};
                map.sampler.wrap_u = map.sampler.wrap_v = Wrap::clamp;
            }
        });
        return material;
    }

    void place_beside(std::size_t primitive, std::span<const std::size_t> added) {
        for (Node& node : model_.nodes) {
            for (std::size_t index = 0, count = node.placements.size(); index < count; ++index) {
                for (const std::size_t piece : node.placements[index].primitive == primitive ? added : added.first(0)) {
                    Placement copy = node.placements[index];
                    copy.primitive = piece;
                    node.placements.push_back(std::move(copy));
                }
            }
        }
    }

    Model& model_;
    Assets& assets_;
};

}  // namespace

bool has_tile_token(std::string_view name) {
    return tile_place(name).second > 4;
}

void split_udim_tiles(Model& model, Assets& assets) {
    for (std::size_t index = 0, count = model.primitives.size(); index < count; ++index) {
        TileSplitter(model, assets).split(index);
    }
}

}  // namespace mote
