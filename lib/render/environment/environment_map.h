// Light from far away in every direction, prepared for lighting.
//
// A sun in the picture is taken out and becomes a lamp, whose shadows are sharp and free of noise. The rest is kept at
// many widths of blur, convolved with the cosine for matte surfaces, and tabulated for importance sampling.
#pragma once

#include "image/image.h"
#include "render/environment/octahedral_map.h"

namespace mote {

class EnvironmentMap {
public:
    struct Sun {
        Vec3 toward;
        Vec3 color;        ///< Of a white sheet that faces it.
        float radius = 0;  ///< The tangent of its angular radius.
    };

    /// `picture` is a latitude-longitude map, with -Z in its middle and +X to the right of that.
    explicit EnvironmentMap(Image picture);
    /// The picture lacks its sun, which the camera then sees as a disc.
    EnvironmentMap(Image picture, const Sun& sun);

    /// The unit direction at a place in such a map, from (0, 0) at its top left to (1, 1).
    static Vec3 direction_at(Vec2 place);

    const std::vector<Sun>& suns() const { return suns_; }
    /// What the camera sees, suns included, in a pixel that is `width` radians wide.
    Vec3 seen(Vec3 direction, float width) const;

    // The rest leave out the suns.
    Vec3 mean() const { return mean_; }
    /// The radiance, averaged over about `blur` radians on each side.
    Vec3 radiance(Vec3 direction, float blur) const;
    /// What a white matte sheet with that normal shows.
    Vec3 irradiance(Vec3 normal) const { return xyz(irradiance_.at(OctahedralMap::position_of(normal))); }

    /// The fraction of the light that `sample` follows: that which stands out above the mean.
    float peakedness() const { return peakedness_; }
    Vec3 sample(Vec2 numbers) const;
    /// The density of `sample`, per steradian.
    float density(Vec3 direction) const;

private:
    static constexpr int table_side = 64;

    void prepare(const Image& sunless);
    void tabulate(const OctahedralMap& map);

    Image picture_;
    std::vector<Sun> suns_;
    bool draws_suns_ = false;
    std::vector<OctahedralMap> levels_;
    OctahedralMap irradiance_;
    Vec3 mean_;
    float peakedness_ = 0;
    /// The running sum of probability over the texels, row by row, from 0 to 1.
    std::vector<float> sums_;
};

}  // namespace mote
