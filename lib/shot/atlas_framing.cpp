#include "shot/atlas_framing.h"

namespace mote {

AtlasFraming::AtlasFraming(const OutputSettings& output, std::pair<Vec2, Vec2> content) {
    const Vec2i cell = output.raster().stored();
    const Vec2i drawn = output.raster().drawn();
    const auto usable = [&](int side) {
        return 1 - 2 * static_cast<float>(output.atlas->padding) / static_cast<float>(side);
    };
    const auto [low, high] = content;
    zoom_ = std::min(usable(cell.x) / (high.x - low.x), usable(cell.y) / (high.y - low.y));
    offset_ = 0.5F * (low + high - Vec2{1, 1}) * Vec2{static_cast<float>(drawn.x) / static_cast<float>(drawn.y), 1};
}

void AtlasFraming::apply_to(Frame& frame) const {
    const auto cropped = [zoom = zoom_, offset = offset_](Camera camera) {
        camera.shift = camera.shift + camera.overscan * Vec2{offset.x, -offset.y};
        camera.overscan /= zoom;
        return camera;
    };
    frame.camera = cropped(frame.camera);
    if (frame.camera_after) {
        frame.camera_after = [cropped, whole = std::move(frame.camera_after)](double seconds) {
            return cropped(whole(seconds));
        };
    }
}

std::pair<Vec2, Vec2> find_content(const OutputSettings& output, std::span<const int> numbers, ShotFrames& frames,
                                   Renderer& renderer) {
    constexpr int longest_side = 256;
    // Half of the least that an 8-bit alpha can hold.
    constexpr float faintest = 2e-3F;
    const Vec2i drawn = output.raster().drawn();
    const double scale = 1.0 * longest_side / std::max(drawn.x, drawn.y);
    const Vec2i size{std::max(static_cast<int>(std::lround(scale * drawn.x)), 1),
                     std::max(static_cast<int>(std::lround(scale * drawn.y)), 1)};
    Boxi filled;
    Image image;
    for (const int number : numbers) {
        frames.visit(number, [&](Frame& frame, WeightedFrame part) {
            frame.size = size;
            // A shadow catcher shows only by its shadows.
            if (std::ranges::count(frame.solids, Visibility::shadow, &SolidMesh::visibility) == 0) {
                frame.lamps.clear();
                frame.shading = Shading::simple;
            }
            renderer.draw(frame, image);
            for (int index = 0; const Rgba& pixel : image.pixels) {
                if (part.weight * std::max(pixel.alpha, frame.gain * largest(pixel.color)) > faintest) {
                    filled.include(Vec3i{index % size.x, index / size.x, 0});
                }
                ++index;
            }
        });
    }
    const auto fraction = [&](Vec3i pixel) {
        return Vec2{std::clamp(static_cast<float>(pixel.x) / static_cast<float>(size.x), 0.F, 1.F),
                    std::clamp(static_cast<float>(pixel.y) / static_cast<float>(size.y), 0.F, 1.F)};
    };
    return filled.empty() ? std::pair(Vec2{}, Vec2{1, 1})
                          : std::pair(fraction(filled.low), fraction(filled.high + Vec3i::all(1)));
}

}  // namespace mote
