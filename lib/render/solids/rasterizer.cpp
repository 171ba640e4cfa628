#include "render/solids/rasterizer.h"

namespace mote {
namespace {

/// The texture map that controls a part's opacity, or null.
const TextureMap* map_of_opacity(const Material& material, const Part& part) {
    for (const TextureMap* map : {&material.opacity_map, &material.color_map}) {
        const bool is_usable = *map && part.has_uv_set(map->uv_set);
        if (is_usable && material.alpha_mode != AlphaMode::opaque &&
            (map == &material.opacity_map || !map->texture->is_opaque())) {
            return map;
        }
    }
    return nullptr;
}

}  // namespace

float Draw::alpha_of(std::uint32_t vertex) const {
    return material().alpha_mode == AlphaMode::opaque
               ? 1
               : material().color.alpha * (part->colors.empty() ? 1 : part->colors[vertex].alpha);
}

Vec2 Draw::uv_of(std::uint32_t vertex) const {
    const Vec2d uv = opacity != nullptr ? opacity->transform.apply(part->uv_sets[opacity->uv_set][vertex]) : Vec2d{};
    return {static_cast<float>(uv.x), static_cast<float>(uv.y)};
}

float Draw::opacity_of(const Rgba& texel) const {
    return opacity == &material().opacity_map && opacity->texture->is_opaque() ? texel.color.y : texel.alpha;
}

std::pair<int, Vec2i> Draw::finest_opacity() const {
    constexpr int longest_side = 2048;
    int level = 0;
    Vec2i size = opacity->texture->size();
    for (; std::max(size.x, size.y) > longest_side; ++level) {
        size = {(size.x + 1) / 2, (size.y + 1) / 2};
    }
    return {level, size};
}

void Rasterizer::take(std::span<const SolidMesh> solids) {
    draws_.clear();
    std::size_t numbers = 1;
    std::size_t instances = 0;
    for (const SolidMesh& solid : solids) {
        for (const Part& part : solid.mesh->parts) {
            if (!part.triangles.empty() && !solid.instances.empty()) {
                draws_.push_back({&solid, &part, static_cast<std::uint32_t>(numbers), instances,
                                  map_of_opacity(solid.mesh->materials[part.material], part)});
            }
            numbers += part.triangles.size() * solid.instances.size();
        }
        instances += solid.instances.size();
        if (numbers > std::numeric_limits<std::uint32_t>::max()) {
            throw InputError("with \"{}\" the frame has {} triangles, and the most is 4 billion", solid.name,
                             numbers - 1);
        }
    }
    store(solids);
}

Column<float> Rasterizer::shadow_depths(const View& view, bool only_holdouts) {
    const auto casts = [&](const SolidMesh& solid) {
        return !solid.is_infinite && solid.casts_shadows && (!only_holdouts || solid.visibility != Visibility::solid);
    };
    Column<float> depths(static_cast<std::size_t>(view.size.x) * view.size.y);
    find_depths(view, casts, depths);
    return depths;
}

}  // namespace mote
