// The twin of march.frag.glsl. A packet is a small square of pixels, with one ray in each lane. Each ray takes its own
// steps, so the picture does not depend on the width of vectors.
#include "render/volumes/ray_integrator.h"

#include "math/math_inl.h"
#include "render/volumes/texel_filter_inl.h"

HWY_BEFORE_NAMESPACE();
namespace mote::HWY_NAMESPACE {

/// `noise` is the extrusions' table, with its first layer on each axis repeated after its last.
HWY_INLINE Rgbas sample_extrusion(const MarchedVolumes& volumes, const MarchedRegion& region, const Rgba* noise,
                                  Floats3 place, const Floats3& light) {
    constexpr float period = Extrusion::noise_side;
    const Extrusion::Noise& rules = region.extrusion->noise();
    const Vec3 size = region.extrusion->size().as<float>();
    place =
        all(region.cell_from_region.origin.as<float>()) + all(static_cast<float>(region.cell_from_region.x.x)) * place;
    const Mask is_above_ground = all(0) <= place.y;
    const Floats3 in_noise = all(rules.frequency) * place + all(rules.offset);
    place = place + all(rules.amount) *
                        trilinear<Extrusion::noise_side + 1>(in_noise - all(period) * floor(all(1 / period) * in_noise),
                                                             [&](std::size_t /*lane*/) { return noise; })
                            .color;
    const Floats radius = hn::Sqrt(place.x * place.x + place.z * place.z);
    const Floats turn =
        (angle_degrees(FloatTag(), place.z, place.x + all(1e-9F)) * all(1.F / 180) + all(2)) * all(size.z);
    // The texel before a place, and the fraction of the way to the next, which may be the first of the next row.
    const auto split = [](Floats position, float texels) HWY_ATTR __attribute__((always_inline)) {
        const Floats held = lesser(greater(position - all(0.5F), all(0)), all(texels - 1));
        return std::pair(hn::ConvertTo(IntTag(), held), held - hn::Floor(held));
    };
    const auto [row, down] = split(place.y, size.y);
    const std::ptrdiff_t width = volumes.slices_size.x;
    const std::ptrdiff_t to_glow = width * volumes.slices_size.y * region.extrusion->size().z;
    std::array<TexelWeights<2>, 2> weights;
    std::array<PerLane<std::int32_t>, 2> texels;
#pragma GCC unroll 2
    for (int side = 0; side < 2; ++side) {
        const Floats half_slice = hn::Floor(turn) + all(static_cast<float>(side));
        const Floats laps = hn::Floor((half_slice + all(0.5F)) * all(1 / size.z));
        const Floats sign = all(1) - all(2) * (laps - all(2) * hn::Floor(all(0.5F) * laps));
        const auto [column, across] = split(all(size.x / 2) + sign * radius, size.x);
        const Floats slice = lesser(greater(half_slice - laps * all(size.z), all(0)), all(size.z - 1));
        const Ints layer = hn::ConvertTo(IntTag(), all(static_cast<float>(region.first_slice)) + slice);
        const Floats weight = all(1) - hn::Abs(turn - half_slice);
        weights[side] = {PerLane<float>(across),
                         {PerLane<float>(weight * (all(1) - down)), PerLane<float>(weight * down)}};
        texels[side] = PerLane<std::int32_t>(
            hn::Add(hn::Mul(hn::Add(hn::Mul(layer, hn::Set(IntTag(), volumes.slices_size.y)), row),
                            hn::Set(IntTag(), volumes.slices_size.x)),
                    column));
    }
    const auto both_sides = [&](const Rgba* first) HWY_ATTR __attribute__((always_inline)) {
        return by_lane([&](std::size_t lane) HWY_ATTR __attribute__((always_inline)) {
            return weights[0].filter(lane, first + texels[0][lane], {0, width}) +
                   weights[1].filter(lane, first + texels[1][lane], {0, width});
        });
    };
    const Rgbas smoke = both_sides(volumes.slices.data());
    const Floats3 glow = both_sides(volumes.slices.data() + to_glow).color;
    const Floats3 lit{light.x * smoke.color.x, light.y * smoke.color.y, light.z * smoke.color.z};
    const Mask is_within = hn::And(is_above_ground, hn::And(radius < all(size.x / 2), place.y < all(size.y)));
    return select(is_within, {lit + glow, smoke.alpha}, all(Rgba{}));
}

class RayPacket {
public:
    static constexpr int width = std::min<int>(lanes, 4);
    static constexpr int height = lanes / width;

    RayPacket(const MarchedVolumes& volumes, const Rgba* noise) : volumes_(volumes), noise_(noise) {}

    /// `x` and `y` are the centres of the result's pixels. A ray ends at its `limit`.
    HWY_INLINE Rgbas march(const MarchJob& job, const MarchView& rays, Floats x, Floats y, Floats limit) {
        constexpr float most_steps = 16384;
        const View& view = rays.view;
        const Floats right = (x * all(job.pixels_per_ray) - all(view.center.x)) / all(view.focal_length);
        const Floats down = (y * all(job.pixels_per_ray) - all(view.center.y)) / all(view.focal_length);
        const Floats3 eye = view.is_orthographic ? Floats3{right, down, all(0)} : all(Vec3{});
        const Floats3 ahead = view.is_orthographic ? all(Vec3{0, 0, 1}) : Floats3{right, down, all(1)};
        Floats start = all(never);
        Floats end = all(0);
        Floats crossed = all(0);
        count_ = 0;
        for (std::size_t index = 0; index < volumes_.regions.size(); ++index) {
            const Crossing& ray = crossings_[count_] =
                cross_region(volumes_.regions[index], rays.region_from_view[index], eye, ahead);
            start = lesser(start, ray.enters);
            end = greater(end, ray.leaves);
            crossed = crossed + greater(ray.leaves - ray.enters, all(0));
            count_ += hn::AllFalse(FloatTag(), ray.enters < ray.leaves) ? 0 : 1;
        }
        start = greater(start, all(job.range.x));
        end = lesser(end, limit);
        if (hn::AllFalse(FloatTag(), start < end)) {
            return all(Rgba{});
        }
        const Floats slant = hn::Sqrt(dot(ahead, ahead));
        const Floats allowed =
            lesser(all(most_steps) * greater((end - start) / greater(crossed, all(1e-20F)), all(1)), all(4e6F));
        const Floats steps =
            hn::IfThenElseZero(start < end, lesser(hn::Ceil((end - start) * slant / all(rays.step_length)), allowed));
        const Floats stride = (end - start) / greater(steps, all(1));
        const Floats jitter = all(rays.phase) + (hn::Floor(x) * all(0.7548777F) + hn::Floor(y) * all(0.5698403F));
        return integrate(start, stride, steps, jitter - hn::Floor(jitter), stride * slant);
    }

private:
    static constexpr float never = 1e30F;

    /// The rays in one region's own space, and the depths between which they are in it.
    struct Crossing {
        const MarchedRegion* region;
        Floats3 origin;
        Floats3 direction;
        Floats3 inverse;
        Floats enters;
        Floats leaves;
    };

    static HWY_INLINE Floats3 product(const Floats3& a, const Floats3& b) { return {a.x * b.x, a.y * b.y, a.z * b.z}; }

    static HWY_INLINE Crossing cross_region(const MarchedRegion& region, const Affine& region_from_view,
                                            const Floats3& eye, const Floats3& ahead) {
        const Affines map = all(region_from_view);
        const Floats3 origin = map_point(map, eye);
        const Floats3 direction = map_vector(map, ahead);
        const auto invert = [](Floats value) HWY_ATTR __attribute__((always_inline)) {
            return all(1) / hn::IfThenElse(hn::Abs(value) < all(1e-12F), all(1e-12F), value);
        };
        const Floats3 inverse{invert(direction.x), invert(direction.y), invert(direction.z)};
        const Floats3 low = product(all(Vec3{}) - origin, inverse);
        const Floats3 high = product(all((Brick::side * region.region.blocks).as<float>()) - origin, inverse);
        const Floats3 nearer = lesser(low, high);
        const Floats3 farther = greater(low, high);
        const Floats enters = greater(greater(nearer.x, nearer.y), nearer.z);
        const Floats leaves = lesser(lesser(farther.x, farther.y), farther.z);
        return {&region,
                origin,
                direction,
                inverse,
                hn::IfThenElse(enters < leaves, enters, all(never)),
                hn::IfThenElseZero(enters < leaves, leaves)};
    }

    /// Adds one region's values at `depth` to `sum`. Returns the least depth from there on at which it may have any.
    HWY_INLINE Floats sample(const Crossing& ray, Floats depth, Mask is_active, Rgbas& sum) const {
        const Mask is_inside = hn::And(is_active, hn::And(ray.enters <= depth, depth < ray.leaves));
        Floats next = hn::IfThenElse(depth < ray.enters, ray.enters, all(never));
        if (hn::AllFalse(FloatTag(), is_inside)) {
            return next;
        }
        const BrickAtlas::Region& region = ray.region->region;
        const Floats3 place = ray.origin + depth * ray.direction;
        const Floats3 block =
            lesser(greater(floor(all(0.125F) * place), all(Vec3{})), all((region.blocks - Vec3i::all(1)).as<float>()));
        const auto ints = [](Floats value) HWY_ATTR
            __attribute__((always_inline)) { return hn::ConvertTo(IntTag(), value); };
        const Ints row = hn::Add(hn::Mul(ints(block.z), hn::Set(IntTag(), region.blocks.y)), ints(block.y));
        const Ints entry = hn::GatherIndex(IntTag(), volumes_.atlas.entries().data() + region.first_entry,
                                           hn::Add(hn::Mul(row, hn::Set(IntTag(), region.blocks.x)), ints(block.x)));
        const Floats3 within = place - all(8) * block;
        const Mask is_empty = hn::RebindMask(FloatTag(), hn::Lt(entry, hn::Zero(IntTag())));
        if (!hn::AllFalse(FloatTag(), hn::And(is_inside, is_empty))) {
            const Floats reach = all(-8) * hn::ConvertTo(FloatTag(), entry) - all(4);
            const auto exit = [&](Floats position, Floats inverse) HWY_ATTR
                __attribute__((always_inline)) { return (all(4) - position + hn::CopySign(reach, inverse)) * inverse; };
            const Floats skip = lesser(lesser(exit(within.x, ray.inverse.x), exit(within.y, ray.inverse.y)),
                                       exit(within.z, ray.inverse.z));
            next = hn::IfThenElse(is_inside, depth + skip, next);
        }
        const Mask is_full = hn::AndNot(is_empty, is_inside);
        if (hn::AllFalse(FloatTag(), is_full)) {
            return next;
        }
        const PerLane<std::int32_t> entries(hn::Max(entry, hn::Zero(IntTag())));
        const std::vector<Rgba>* const blocks = volumes_.atlas.blocks().data();
        Rgbas found = trilinear<BrickAtlas::block_side>(
            within, [&](std::size_t lane) HWY_ATTR { return blocks[entries[lane]].data(); });
        Mask counts = is_full;
        if (ray.region->extrusion != nullptr) {
            counts = hn::And(counts, all(1e-3F) < found.alpha);
            if (!hn::AllFalse(FloatTag(), counts)) {
                found = sample_extrusion(volumes_, *ray.region, noise_, select(counts, place, all(Vec3{})),
                                         (all(1) / found.alpha) * found.color);
            }
        }
        sum = select(counts, sum + found, sum);
        return hn::IfThenElse(is_full, depth, next);
    }

    /// `stride` is a step's depth, `metres` its length, and `fraction` where in it the sample lies.
    HWY_INLINE Rgbas integrate(Floats start, Floats stride, Floats steps, Floats fraction, Floats metres) const {
        const Floats opaque_enough = all(volumes_.opaque_enough);
        Floats3 light = all(Vec3{});
        Floats clear = all(1);
        Floats step = all(0);
        for (Mask is_active = step < steps; !hn::AllFalse(FloatTag(), is_active);
             is_active = hn::And(is_active, hn::And(step < steps, opaque_enough < clear))) {
            const Floats depth = start + (step + fraction) * stride;
            Floats next = all(never);
            Rgbas here = all(Rgba{});
            for (const Crossing& ray : std::span(crossings_).first(count_)) {
                next = lesser(next, sample(ray, depth, is_active, here));
            }
            const Floats thickness = here.alpha * metres;
            Floats mean_clear = all(1) - thickness * (all(0.5F) - thickness * all(1.F / 6));
            if (const Mask is_thick = all(0.02F) <= thickness; !hn::AllFalse(FloatTag(), is_thick)) {
                mean_clear = hn::IfThenElse(
                    is_thick, (all(1) - exponential(FloatTag(), hn::Neg(thickness))) / thickness, mean_clear);
            }
            light = select(is_active, light + (clear * metres * mean_clear) * here.color, light);
            clear = hn::IfThenElse(is_active, clear * (all(1) - thickness * mean_clear), clear);
            step = step + all(1);
            // As a branch, this lets the next step begin before the entries of this one have been loaded.
            if (const Mask skips = hn::And(is_active, depth < next); !hn::AllFalse(FloatTag(), skips)) {
                step = hn::IfThenElse(skips, greater(hn::Ceil((next - start) / stride - fraction), step), step);
            }
        }
        return select(opaque_enough < clear, {light, all(1) - clear}, {(all(1) / (all(1) - clear)) * light, all(1)});
    }

    const MarchedVolumes& volumes_;
    const Rgba* noise_;
    std::array<Crossing, MarchedVolumes::max_regions> crossings_;
    std::size_t count_ = 0;
};

/// Marches the rays from `begin` up to `end`.
void march_tile(const MarchedVolumes& volumes, const Rgba* noise, const MarchJob& job, Vec2i begin, Vec2i end,
                Rgba* result) {
    RayPacket packet(volumes, noise);
    const Floats rows = hn::Floor(lane_numbers() * all(1.F / RayPacket::width));
    const Floats columns = lane_numbers() - all(RayPacket::width) * rows;
    for (int y = begin.y; y < end.y; y += RayPacket::height) {
        for (int x = begin.x; x < end.x; x += RayPacket::width) {
            const auto for_each_pixel = [&](const auto& visit) HWY_ATTR {
                for (int row = 0; row < std::min(RayPacket::height, end.y - y); ++row) {
                    for (int column = 0; column < std::min(RayPacket::width, end.x - x); ++column) {
                        visit(row * RayPacket::width + column,
                              static_cast<std::size_t>(y + row) * job.size.x + x + column);
                    }
                }
            };
            std::array<float, lanes> limits{};
            for_each_pixel([&](int lane, std::size_t pixel)
                               HWY_ATTR { limits[lane] = job.depths != nullptr ? job.depths[pixel] : job.range.y; });
            const Floats limit = load(limits.data());
            Rgbas sum = all(Rgba{});
            for (const MarchView& rays : hn::AllFalse(FloatTag(), all(0) < limit) ? job.views.first(0) : job.views) {
                sum = sum + all(1 / static_cast<float>(job.views.size())) *
                                packet.march(job, rays, columns + all(static_cast<float>(x) + 0.5F),
                                             rows + all(static_cast<float>(y) + 0.5F), limit);
            }
            std::array<Rgba, lanes> pixels;
            store(sum, pixels.data());
            for_each_pixel([&](int lane, std::size_t pixel) HWY_ATTR { result[pixel] = pixels[lane]; });
        }
    }
}

}  // namespace mote::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace mote {

HWY_EXPORT(march_tile);

namespace {

const std::vector<Rgba>& wrapped_noise() {
    static const std::vector<Rgba> wrapped = [] {
        constexpr int side = Extrusion::noise_side;
        const std::vector<Rgba>& table = Extrusion::noise_table();
        std::vector<Rgba> values;
        for (int row = 0; row < (side + 1) * (side + 1); ++row) {
            const auto first = table.begin() + (row / (side + 1) % side * side + row % (side + 1) % side) * side;
            values.insert(values.end(), first, first + side);
            values.push_back(*first);
        }
        return values;
    }();
    return wrapped;
}

class CpuIntegrator final : public RayIntegrator {
    void store(MarchedVolumes volumes) override {
        volumes_ = std::move(volumes);
        // A filter reads one texel and one row beyond those that it weighs.
        volumes_->slices.resize(volumes_->slices.size() + volumes_->slices_size.x + 1);
    }

    void release() override { volumes_.reset(); }

    void march(const MarchJob& job, Rgba* result) override {
        constexpr int side = 32;
        const Rgba* const noise = volumes_->slices_size.z > 0 ? wrapped_noise().data() : nullptr;
        const std::size_t across = chunk_count(job.size.x, side);
        parallel_for(across * chunk_count(job.size.y, side), [&](std::size_t tile) {
            const Vec2i begin = side * Vec2i{static_cast<int>(tile % across), static_cast<int>(tile / across)};
            const Vec2i end{std::min(begin.x + side, job.size.x), std::min(begin.y + side, job.size.y)};
            HWY_DYNAMIC_DISPATCH(march_tile)(*volumes_, noise, job, begin, end, result);
        });
    }

    std::optional<MarchedVolumes> volumes_;
};

}  // namespace

std::unique_ptr<RayIntegrator> make_cpu_integrator() {
    return std::make_unique<CpuIntegrator>();
}

}  // namespace mote
#endif
