// SIMD sampling of an extruded volume. march.frag.glsl has the GPU version of `Between`; keep the two in step.
#include "volume/extrusion.h"

#include <cstring>

#include "base/assert.h"
#include "base/text.h"
#include "math/math.h"

#include "math/math_inl.h"
#include "simd/simd_inl.h"

HWY_BEFORE_NAMESPACE();
namespace mote::HWY_NAMESPACE {

/// For each lane, loads two adjacent entries of `table`. This is faster than two gathers.
HWY_INLINE void gather_pairs(const float* table, const std::array<std::int32_t, lanes>& firsts,
                             std::array<float, 2 * lanes>& pairs) {
#pragma GCC unroll 16
    for (std::size_t lane = 0; lane < lanes; ++lane) {
        std::memcpy(&pairs[2 * lane], table + firsts[lane], 2 * sizeof(float));
    }
}

/// Trilinear look-up in the noise table. The table exceeds the inner caches, so each lane sums its own corners, which
/// lets their loads overlap.
HWY_INLINE Floats3 table_noise(const Floats3& position) {
    constexpr int side = Extrusion::noise_side;
    const auto* const table = reinterpret_cast<const float*>(Extrusion::noise_table().data());
    const Floats3 low = floor(position);
    const Floats3 fraction = position - low;
    const auto wrapped = [](Floats whole, int step) {
        return hn::And(hn::Add(hn::ConvertTo(IntTag(), whole), hn::Set(IntTag(), step)), hn::Set(IntTag(), side - 1));
    };
    std::array<std::array<float, lanes>, 8> weights;
    std::array<std::array<std::int32_t, lanes>, 8> points;
#pragma GCC unroll 8
    for (int corner = 0; corner < 8; ++corner) {
        const Vec3i step = Boxi{{}, Vec3i::all(1)}.corner(corner);
        const Floats weight = (step.x != 0 ? fraction.x : all(1) - fraction.x) *
                              (step.y != 0 ? fraction.y : all(1) - fraction.y) *
                              (step.z != 0 ? fraction.z : all(1) - fraction.z);
        const Ints row = hn::Add(hn::Mul(wrapped(low.z, step.z), hn::Set(IntTag(), side)), wrapped(low.y, step.y));
        const Ints point = hn::Add(hn::Mul(row, hn::Set(IntTag(), side)), wrapped(low.x, step.x));
        store(weight, weights[corner].data());
        hn::StoreU(hn::ShiftLeft<2>(point), IntTag(), points[corner].data());
    }
    const hn::CappedTag<float, 4> quad;
    std::array<float, 4 * lanes> sums;
    for (std::size_t lane = 0; lane < lanes; ++lane) {
        for (std::size_t part = 0; part < 4; part += hn::Lanes(quad)) {
            auto sum = hn::Zero(quad);
#pragma GCC unroll 8
            for (int corner = 0; corner < 8; ++corner) {
                sum = sum + hn::Set(quad, weights[corner][lane]) * hn::LoadU(quad, table + points[corner][lane] + part);
            }
            hn::StoreU(sum, quad, &sums[4 * lane + part]);
        }
    }
    Floats3 sum;
    Floats unused;
    hn::LoadInterleaved4(FloatTag(), sums.data(), sum.x, sum.y, sum.z, unused);
    return sum;
}

/// The interpolation indices and weights of a vector of points, in the half-slices on either side of each point.
class Between {
public:
    HWY_INLINE Between(const Extrusion& extrusion, Floats3 position) : width_(extrusion.size().x) {
        const Extrusion::Noise& noise = extrusion.noise();
        const Vec3 size = extrusion.size().as<float>();
        position = lesser(greater(position, all(Vec3::all(-1e5F))), all(Vec3::all(1e5F)));
        if (noise.amount > 0) {
            position = position + all(noise.amount) * table_noise(all(noise.frequency) * position + all(noise.offset));
        }
        const Floats radius = hn::Sqrt(position.x * position.x + position.z * position.z);
        is_inside = hn::And(radius < all(size.x / 2), position.y < all(size.y));
        outward = (all(1) / greater(radius, all(1e-6F))) * Floats3{position.x, all(0), position.z};
        const Floats turn = (angle_degrees(FloatTag(), position.z, position.x) + all(360)) * all(size.z / 180);
        const auto held = [](Floats value, float maximum) {
            return lesser(greater(value - all(0.5F), all(0)), all(maximum - 1));
        };
        const Floats y = held(position.y, size.y);
        fraction_up_ = y - hn::Floor(y);
        for (int side = 0; side < 2; ++side) {
            const Floats half = hn::Floor(turn) + all(static_cast<float>(side));
            const Floats laps = hn::Floor((half + all(0.5F)) / all(size.z));
            signs_[side] = all(1) - all(2) * (laps - all(2) * hn::Floor(all(0.5F) * laps));
            const Floats x = held(all(size.x / 2) + signs_[side] * radius, size.x);
            fractions_across_[side] = x - hn::Floor(x);
            const Ints row = hn::ConvertTo(IntTag(), (half - laps * all(size.z)) * all(size.y) + hn::Floor(y));
            hn::StoreU(hn::Add(hn::Mul(row, hn::Set(IntTag(), width_)), hn::ConvertTo(IntTag(), hn::Floor(x))),
                       IntTag(), firsts_[side].data());
            weights_[side] = side == 0 ? half + all(1) - turn : turn - hn::Floor(turn);
        }
    }

    /// Interpolates a plane at the points. A radial component (`is_radial`) changes sign across the axis.
    HWY_INLINE Floats blend(const Column<float>& plane, bool is_radial = false) const {
        std::array<std::array<float, 2 * lanes>, 4> pairs;
        for (int row = 0; row < 4; ++row) {
            gather_pairs(plane.data() + (row % 2 == 0 ? 0 : width_), firsts_[row / 2], pairs[row]);
        }
        Floats sum = all(0);
        for (int side = 0; side < 2; ++side) {
            const auto in_row = [&](int row) HWY_ATTR {
                Floats left;
                Floats right;
                hn::LoadInterleaved2(FloatTag(), pairs[2 * side + row].data(), left, right);
                return left + fractions_across_[side] * (right - left);
            };
            const Floats below = in_row(0);
            sum = sum + (is_radial ? signs_[side] * weights_[side] : weights_[side]) *
                            (below + fraction_up_ * (in_row(1) - below));
        }
        return hn::IfThenElseZero(is_inside, sum);
    }

    HWY_INLINE Floats3 velocity(const Column<float>& across, const Column<float>& up) const {
        return blend(across, true) * outward + Floats3{all(0), blend(up), all(0)};
    }

    Mask is_inside;
    Floats3 outward;

private:
    int width_;
    Floats fraction_up_;
    std::array<Floats, 2> signs_;
    std::array<Floats, 2> weights_;
    std::array<Floats, 2> fractions_across_;
    std::array<std::array<std::int32_t, lanes>, 2> firsts_;
};

void sample_extruded(const Extrusion& extrusion, const Extrusion::Planes& planes, const Affine& world_from_model,
                     const Column3& points, std::size_t first, std::size_t count, Column3& result,
                     Column<float>& inside) {
    const Affines to_cells = all((world_from_model * Affine::scaling(Vec3d::all(extrusion.cell_size()))).inverse());
    const Affines to_world = all(world_from_model);
    const Column<float>& across = planes.at("velocity.0");
    const Column<float>& up = planes.at("velocity.1");
    for (std::size_t slot = 0; slot < count; slot += lanes) {
        const Floats3 position = map_point(to_cells, load(points, first + slot));
        const Between between(extrusion, position);
        const Mask is_inside = hn::And(between.is_inside, all(0) <= position.y);
        store(select(is_inside, map_vector(to_world, between.velocity(across, up)), all(Vec3{})), result, slot);
        store(hn::IfThenElseZero(is_inside, all(1)), &inside[slot]);
    }
}

/// Samples each plane at `positions` into a column of `values`. The last two planes are the slices' velocity, and fill
/// three columns.
void sample_planes(const Extrusion& extrusion, std::span<const Column<float>* const> planes, const Column3& positions,
                   std::vector<Column<float>>& values) {
    MOTE_ASSERT(planes.size() >= 2 && values.size() == planes.size() + 1);
    const std::size_t plain = planes.size() - 2;
    for (std::size_t slot = 0; slot < positions.size(); slot += lanes) {
        const Between between(extrusion, load(positions, slot));
        for (std::size_t plane = 0; plane < plain; ++plane) {
            store(between.blend(*planes[plane]), &values[plane][slot]);
        }
        const Floats3 velocity = between.velocity(*planes[plain], *planes[plain + 1]);
        store(velocity.x, &values[plain][slot]);
        store(velocity.y, &values[plain + 1][slot]);
        store(velocity.z, &values[plain + 2][slot]);
    }
}

}  // namespace mote::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace mote {

HWY_EXPORT(sample_extruded);
HWY_EXPORT(sample_planes);

namespace {

/// The spacing of the coarsest octave of value noise, in table entries.
constexpr int lump = 16;

void add_octave(int spacing, float strength, std::vector<Rgba>& table) {
    constexpr int side = Extrusion::noise_side;
    const int knots = side / spacing;
    std::vector<Vec3> values(static_cast<std::size_t>(knots) * knots * knots);
    Random random({}, spacing);
    std::ranges::generate(values, [&] { return strength * random.in_cube(); });
    for (int index = 0; index < side * side * side; ++index) {
        const Vec3i point{index % side, index / side % side, index / side / side};
        const Vec3i low = point / spacing;
        const auto fraction = [&](int axis) {
            return smoothstep(static_cast<float>(point[axis] % spacing) / static_cast<float>(spacing));
        };
        const auto row = [&](int y, int z) {
            const Vec3* const first = &values[static_cast<std::size_t>(z % knots * knots + y % knots) * knots];
            return mix(first[low.x], first[(low.x + 1) % knots], fraction(0));
        };
        const auto layer = [&](int z) { return mix(row(low.y, z), row(low.y + 1, z), fraction(1)); };
        table[index].color += mix(layer(low.z), layer(low.z + 1), fraction(2));
    }
}

}  // namespace

const std::vector<Rgba>& Extrusion::noise_table() {
    static const std::vector<Rgba> table = [] {
        std::vector<Rgba> sum(static_cast<std::size_t>(noise_side) * noise_side * noise_side);
        float strength = 1.2F;
        for (int spacing = lump; spacing > 1; spacing /= 2, strength *= 0.55F) {
            add_octave(spacing, strength, sum);
        }
        return sum;
    }();
    return table;
}

Extrusion::Extrusion(VoxelShape slices, const Disturbance& disturbance, RandomKey key, double time)
    : slices_(std::move(slices)),
      size_(slices_.voxels.bounds().high + Vec3i::all(1)),
      cell_size_(static_cast<float>(slices_.model_from_index.x.x)) {
    const std::size_t cells = slices_.voxels.size();
    if (cells == 0 || slices_.voxels.bounds().low != Vec3i{} ||
        cells != static_cast<std::size_t>(size_.x) * size_.y * size_.z || !slices_.vectors.contains("velocity") ||
        !slices_.scalars.contains("density")) {
        throw InputError("these are not the slices of an extruded volume");
    }
    const float width = cell_size_ * static_cast<float>(size_.x);
    const float per_metre = lump / disturbance.size.value_or(width / 6);
    const auto risen = static_cast<float>(std::fmod(per_metre * disturbance.rise * time, noise_side));
    noise_ = {disturbance.amount.value_or(width / 40) / cell_size_, per_metre * cell_size_,
              float{noise_side} * Random(key, 0).in_cube() - Vec3{0, risen, 0}};

    const std::vector<Vec3i> positions = slices_.voxels.cells();
    const auto add_plane = [&](const std::string& name, const auto& value_of) {
        Column<float>& plane = planes_.try_emplace(name, cells + size_.x + 1).first->second;
        for (std::size_t voxel = 0; voxel < cells; ++voxel) {
            plane[(positions[voxel].z * size_.y + positions[voxel].y) * size_.x + positions[voxel].x] = value_of(voxel);
        }
    };
    for (const auto& grid : slices_.scalars) {
        add_plane(grid.first, [&](std::size_t voxel) { return grid.second[voxel]; });
    }
    for (const auto& grid : slices_.vectors) {
        for (int part = 0; part < (grid.first == "velocity" ? 2 : 3); ++part) {
            add_plane(fmt::format("{}.{}", grid.first, part),
                      [&](std::size_t voxel) { return grid.second[voxel][part]; });
        }
    }
}

void Extrusion::sample_velocity(const Affine& world_from_model, const Column3& points, std::size_t first,
                                std::size_t count, Column3& result, Column<float>& inside) const {
    HWY_DYNAMIC_DISPATCH(sample_extruded)(*this, planes_, world_from_model, points, first, count, result, inside);
}

VoxelShape Extrusion::voxels(int stride) const {
    constexpr float faint = 1e-3F;
    // Scalar grids come first, and the velocity last.
    std::vector<std::string> names = keys_of(slices_.scalars);
    for (const char* name : {"color.0", "color.1", "color.2", "velocity.0", "velocity.1"}) {
        if (planes_.contains(name)) {
            names.emplace_back(name);
        }
    }
    std::vector<const Column<float>*> planes(names.size());
    std::ranges::transform(names, planes.begin(), [&](const std::string& name) { return &planes_.at(name); });

    const Affine cell_from_index = Affine::scaling(Vec3d::all(stride)) * Affine::translation(Vec3d::all(0.5));
    const int reach = size_.x / 2 / stride + 1;
    std::vector<Brick> bricks;
    add_full_bricks({{-reach, 0, -reach}, {reach, size_.y / stride, reach}}, bricks);
    std::ranges::sort(bricks, {}, &Brick::origin);
    std::vector<std::vector<float>> kept(bricks.size());
    parallel_for(bricks.size(), [&](std::size_t number) {
        Brick& brick = bricks[number] = {bricks[number].origin};
        Column3 positions(Brick::cells);
        for (int offset = 0; offset < Brick::cells; ++offset) {
            positions.set(offset, cell_from_index.point(brick.cell_at(offset).as<float>()));
        }
        std::vector<Column<float>> values(planes.size() + 1, Column<float>(Brick::cells));
        HWY_DYNAMIC_DISPATCH(sample_planes)(*this, planes, positions, values);
        for (int offset = 0; offset < Brick::cells; ++offset) {
            if (std::any_of(values.begin(), values.begin() + std::ssize(slices_.scalars),
                            [&](const Column<float>& grid) { return grid[offset] > faint; })) {
                brick.add(offset);
                std::ranges::transform(values, std::back_inserter(kept[number]),
                                       [&](const Column<float>& grid) { return grid[offset]; });
            }
        }
    });
    const std::vector<float> rows = concatenated(kept);
    VoxelShape shape{Affine::scaling(Vec3d::all(cell_size_)) * cell_from_index, VoxelSet(std::move(bricks))};
    const std::size_t row_size = planes.size() + 1;
    std::size_t column = 0;
    for (const auto& [name, unused] : slices_.scalars) {
        std::vector<float>& grid = shape.add(name, 0.F);
        parallel_items(grid.size(), [&](std::size_t voxel) { grid[voxel] = rows[voxel * row_size + column]; });
        ++column;
    }
    for (; column < row_size; column += 3) {
        std::vector<Vec3>& grid = shape.add(column + 3 < row_size ? "color" : "velocity", Vec3{});
        parallel_items(grid.size(), [&](std::size_t voxel) {
            const float* const parts = &rows[voxel * row_size + column];
            grid[voxel] = {parts[0], parts[1], parts[2]};
        });
    }
    return shape;
}

}  // namespace mote
#endif
