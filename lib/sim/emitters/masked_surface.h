#pragma once

#include "forces/zone.h"
#include "image/image_reader.h"
#include "math/discrete_distribution.h"
#include "mesh/mesh.h"

namespace mote {

/// The parts of a surface that emit more or less than others.
struct EmissionMask {
    std::shared_ptr<const Zone> where;
    std::optional<FileName> density;
};

/// A mesh cut into small patches of about equal area, each with the weight that a mask gives it.
class MaskedSurface {
public:
    struct Patch {
        std::uint32_t triangle = 0;
        std::array<Vec2, 3> corners;  ///< As the weights of the triangle's second and third corners.

        Vec3 weights_at(Vec3 own) const {
            const Vec2 point = own.x * corners[0] + own.y * corners[1] + own.z * corners[2];
            return {1 - point.x - point.y, point.x, point.y};
        }
    };

    MaskedSurface(const Mesh& rest, const EmissionMask& mask, double area) : mask_(mask) {
        constexpr double patches_in_all = 200'000;
        const std::optional<Texture> map = read_density(rest);
        const Box bounds = rest.bounds();
        for (std::uint32_t number = 0; const Part& part : rest.parts) {
            for (const Triangle& triangle : part.triangles) {
                const std::array<Vec3, 3> corners = part.corners(triangle);
                const float own = length(cross(corners[1] - corners[0], corners[2] - corners[0]));
                const int side = 1 + static_cast<int>(std::sqrt(patches_in_all * own / (area + 1e-300)));
                const std::size_t first = patches_.size();
                add_patches(number++, side);
                places_.resize(patches_.size());
                for (std::size_t index = first; index < patches_.size(); ++index) {
                    const Vec3 middle = patches_[index].weights_at(Vec3::all(1.F / 3));
                    const Rgba texel =
                        map && part.has_uv_set(0)
                            ? map->sample(UvTransform().apply(interpolated(part.uv_sets[0], triangle, middle)), {})
                            : Rgba{Vec3::all(map ? 0 : 1), 1};
                    weights_.push_back(own / static_cast<float>(side * side) * luminance(texel.color) * texel.alpha);
                    places_.set(index,
                                (interpolated(part.positions, triangle, middle) - bounds.low + Vec3::all(1e-20F)) /
                                    (bounds.size() + Vec3::all(2e-20F)));
                }
            }
        }
    }

    void weigh(double time) {
        const auto [first, last] = mask_.where ? mask_.where->changing_span() : std::pair(1.0, 0.0);
        const double held = first > last ? 0 : std::clamp(time, first, last);
        if (std::exchange(weighed_, held) == held) {
            return;
        }
        Column<float> within(patches_.size(), 1);
        if (mask_.where) {
            mask_.where->weigh(places_, 0, places_.size(), held, within.data());
        }
        choice_ = {};
        for (std::size_t index = 0; index < patches_.size(); ++index) {
            choice_.add(weights_[index] * within[index]);
        }
    }

    bool empty() const { return !(choice_.total() > 0); }
    const Patch& pick(float coarse, float fine) const { return patches_[choice_.pick(coarse, fine)]; }

private:
    std::optional<Texture> read_density(const Mesh& rest) const {
        if (!mask_.density) {
            return std::nullopt;
        }
        if (std::ranges::none_of(rest.parts, [](const Part& part) { return part.has_uv_set(0); })) {
            mask_.density->location.fail("the object has no texture coordinates to wrap this by");
        }
        const Image image =
            mask_.density->location.locate_errors([&] { return read_image_values(mask_.density->path); });
        return Texture(image.size, image.pixels);
    }

    void add_patches(std::uint32_t triangle, int side) {
        const auto at = [&](int x, int y) {
            return 1 / static_cast<float>(side) * Vec2{static_cast<float>(x), static_cast<float>(y)};
        };
        for (int y = 0; y < side; ++y) {
            for (int x = 0; x + y < side; ++x) {
                patches_.push_back({triangle, {at(x, y), at(x + 1, y), at(x, y + 1)}});
                if (x + y + 1 < side) {
                    patches_.push_back({triangle, {at(x + 1, y + 1), at(x, y + 1), at(x + 1, y)}});
                }
            }
        }
    }

    const EmissionMask& mask_;
    std::vector<Patch> patches_;
    Column3 places_;  ///< In the bounds.
    std::vector<float> weights_;
    std::optional<double> weighed_;
    DiscreteDistribution choice_;
};

}  // namespace mote
