#include "render/exposure.h"

#include <numeric>

#include "math/math.h"

namespace mote {
namespace {

/// A stride near `fraction * count` that is coprime to `count`, and so visits every index modulo `count`.
int stride_near(double fraction, int count) {
    int stride = std::max(1, static_cast<int>(std::round(fraction * count)));
    while (std::gcd(stride, count) != 1) {
        ++stride;
    }
    return stride;
}

}  // namespace

bool blurs_all(const Frame& frame) {
    return frame.camera.aperture > 0 || frame.camera_at(-frame.shutter / 2) != frame.camera ||
           frame.camera_at(frame.shutter / 2) != frame.camera;
}

std::vector<Exposure> exposures_of(const Frame& frame) {
    constexpr float golden_angle = 137.50776F;
    const bool is_blurred = frame.shutter > 0 || frame.camera.aperture > 0;
    const int count = (frame.samples > 0 ? frame.samples : is_blurred ? 21 : 9) | 1;
    std::vector<Exposure> exposures;
    // The samples form antithetic pairs on a rank-1 lattice, which gives each its own row, column, moment and
    // threshold.
    for (int order = count - 1; order >= 0; --order) {
        const int pair = (order + 1) / 2;
        const float side = order % 2 == 0 ? 1 : -1;
        const auto spread = [&](int stride) {
            const int position = (pair * stride + count / 2) % count - count / 2;
            return side * static_cast<float>(position) / static_cast<float>(count);
        };
        const float delay = frame.shutter * spread(stride_near(0.28, count));
        const Camera camera = frame.camera_at(delay);
        View view(camera, frame.size);
        view.center = view.center + Vec2{spread(1), spread(stride_near(0.382, count))};

        // Seen from a point off the lens's centre, the world is sheared about the plane of focus.
        const SinCos angle = sin_cos_degrees(golden_angle * static_cast<float>(pair));
        const double reach = side * camera.aperture / 2 * std::sqrt(2.0 * pair / count);
        const Vec3d on_lens{reach * angle.cos, reach * angle.sin, 0};
        view.view_from_world =
            Affine{.z = Vec3d{0, 0, 1} + on_lens / double{camera.focus}, .origin = -on_lens} * view.view_from_world;
        exposures.push_back({view, delay, 0.5F + spread(stride_near(0.19, count))});
    }
    return exposures;
}

}  // namespace mote
