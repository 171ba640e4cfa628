#include "render/lighting/shadow_map.h"

#include "math/math.h"
#include "render/solids/rasterizer.h"

namespace mote {
namespace {

/// The corners of the bounds of each instance that casts a shadow.
std::vector<Vec3d> corners_of(std::span<const SolidMesh> solids) {
    std::vector<Vec3d> corners;
    for (const SolidMesh& solid : solids) {
        const Box bounds = solid.casts_shadows && !solid.is_infinite ? solid.mesh->bounds() : Box{};
        for (std::size_t index = 0; index < solid.instances.size() && !bounds.empty(); ++index) {
            for (int corner = 0; corner < 8; ++corner) {
                corners.push_back(
                    solid.instances[index].placement.world_from_model.point(bounds.corner(corner).as<double>()));
            }
        }
    }
    return corners;
}

/// Centres and scales a view so that the corners just fit. Returns false if they are not all well in front of it.
bool fit(std::span<const Vec3d> corners, View& view) {
    constexpr double widest_tangent = 1.5;
    Boxd reach;
    for (const Vec3d corner : corners) {
        const Vec3d seen = view.view_from_world.point(corner);
        if (!view.is_orthographic && !(std::max(std::abs(seen.x), std::abs(seen.y)) < widest_tangent * seen.z)) {
            return false;
        }
        reach.include(view.is_orthographic ? seen : seen / seen.z);
    }
    const double scale = (view.size.x - 2 * widest_penumbra - 4) / std::max({reach.size().x, reach.size().y, 1e-9});
    view.focal_length = static_cast<float>(scale);
    view.center =
        view.center - Vec2{static_cast<float>(scale * reach.center().x), static_cast<float>(scale * reach.center().y)};
    return true;
}

std::vector<View> views_from(const Lamp& lamp, std::span<const Vec3d> corners) {
    // Soft shadows need fewer texels, and could not spread far enough over small ones.
    const int side = lamp.spread > 0 ? 256 : 1280;
    Boxd bounds;
    for (const Vec3d corner : corners) {
        bounds.include(corner);
    }
    const Vec3 center = bounds.center().as<float>();
    const Camera camera = lamp.position
                              ? Camera{*lamp.position, center}
                              : Camera{.position = center - static_cast<float>(length(bounds.size())) * lamp.direction,
                                       .look_at = center,
                                       .height = 1};
    if (View view(camera, {side, side}); fit(corners, view)) {
        return {view};
    }
    std::vector<View> views;
    for (const Vec3i ahead : face_steps) {
        View& view =
            views.emplace_back(Camera{camera.position, camera.position + ahead.as<float>()}, Vec2i{side, side});
        view.focal_length = view.center.x - widest_penumbra - 2;
    }
    return views;
}

}  // namespace

ShadowMap::ShadowMap(const Lamp& lamp, std::span<const SolidMesh> solids, Rasterizer& rasterizer, bool only_holdouts) {
    for (const SolidMesh& solid : solids) {
        if (solid.is_infinite && solid.casts_shadows && (!only_holdouts || solid.visibility != Visibility::solid)) {
            const Affine& position = solid.instances.front().placement.world_from_model;
            planes.push_back({position.origin.as<float>(), position.normal({0, 1, 0})});
        }
    }
    if (const std::vector<Vec3d> corners = corners_of(solids); !corners.empty()) {
        for (const View& view : views_from(lamp, corners)) {
            ShadowFace& face = faces.emplace_back(ShadowFace{view, rasterizer.shadow_depths(view, only_holdouts)});
            face.nearest = std::ranges::min(face.depths);
        }
    }
}

}  // namespace mote
