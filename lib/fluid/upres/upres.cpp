#include "fluid/upres/upres.h"

#include "fluid/sparse/tile_voxels.h"
#include "fluid/upres/fine_frame.h"

namespace mote {
namespace {

constexpr std::size_t plain_fields = 3;
constexpr std::size_t dyed_fields = 6;

/// Throws if a grid holds a value that no fluid has, as a damaged file or another program's may.
template <class T>
void require_finite(const VoxelShape& shape, const char* name, const std::vector<T>& grid) {
    const auto found = std::ranges::find_if(grid, [](const T& value) { return !is_finite(value * Vec3::all(1)); });
    if (found != grid.end()) {
        const Vec3i cell = shape.voxels.cells()[found - grid.begin()];
        throw InputError(R"(the grid "{}" of its coarse frame is not a finite number at voxel [{}, {}, {}])", name,
                         cell.x, cell.y, cell.z);
    }
}

template <class T>
const std::vector<T>& required_grid(const VoxelShape& shape, const char* name) {
    const std::vector<T>* const grid = shape.find<T>(name);
    if (grid == nullptr) {
        throw InputError(R"(its coarse frame has no grid "{}", which "upres" needs)", name);
    }
    require_finite(shape, name, *grid);
    return *grid;
}

/// `to_cells` turns metres a second into cells a frame.
CoarseFrame read_coarse(const VoxelShape& shape, const Boxi& room, float to_cells) {
    constexpr int margin = 3;
    // Warm air that holds no smoke shows nothing, and would cost as much as smoke does.
    constexpr float coolest_kept = 0.15F;
    // Detail is carried no farther than this many cells in a frame. The correction still moves the smoke all the way.
    constexpr float longest_path = 100;
    constexpr float faintest_supported = 2e-3F;
    const std::array grids{&required_grid<float>(shape, "density"), &required_grid<float>(shape, "temperature"),
                           &required_grid<float>(shape, "flame")};
    const std::vector<Vec3>& velocity = required_grid<Vec3>(shape, "velocity");
    const std::vector<Vec3>* const color =
        shape.find<Vec3>("color") != nullptr ? &required_grid<Vec3>(shape, "color") : nullptr;
    if (const Boxi& bounds = shape.voxels.bounds();
        !bounds.empty() && (smallest(bounds.low - room.low) < 0 || smallest(room.high - bounds.high) < 0)) {
        throw InputError("its coarse frame has voxels outside its domain");
    }
    CoarseFrame frame{TileMap(room), std::vector<Field>(color != nullptr ? dyed_fields : plain_fields)};
    TileSet tiles;
    for (const Brick& brick : shape.voxels.bricks()) {
        tiles.add(Boxi{brick.origin, brick.origin + Vec3i::all(Brick::side - 1)}.expanded(margin).intersection(room));
    }
    frame.map.assign(tiles.sorted());
    for (const std::span<Field> group :
         {std::span(frame.carried), std::span<Field>(frame.velocity), {&frame.is_known, 1}, {&frame.support, 1}}) {
        std::ranges::for_each(group, [&](Field& field) { frame.map.fit(field); });
    }
    shape.voxels.for_each_parallel([&](std::size_t voxel, Vec3i cell) {
        const int index = frame.map.index_of(cell);
        for (std::size_t which = 0; which < frame.carried.size(); ++which) {
            const float value = which < plain_fields
                                    ? (*grids[which])[voxel]
                                    : (*grids[0])[voxel] * (*color)[voxel][static_cast<int>(which - plain_fields)];
            frame.carried[which][index] = std::clamp(value, 0.F, 1e12F);
        }
        for (int axis = 0; axis < 3; ++axis) {
            frame.velocity[axis][index] = std::clamp(to_cells * velocity[voxel][axis], -longest_path, longest_path);
        }
        frame.is_known[index] = 1;
        frame.support[index] =
            std::max((*grids[0])[voxel], (*grids[2])[voxel]) > faintest_supported || (*grids[1])[voxel] > coolest_kept
                ? 1
                : 0;
    });
    extend_beyond_smoke(frame);
    return frame;
}

/// The fine tiles that cover the coarse frame's support.
std::vector<Vec3i> fine_tiles_of(const CoarseFrame& coarse, int factor) {
    std::vector<std::vector<Vec3i>> found(coarse.map.tiles().size());
    parallel_for(found.size(), [&](std::size_t number) {
        const Tile& tile = coarse.map.tiles()[number];
        std::uint64_t children = 0;
        for (int offset = 0; offset < Tile::cells; ++offset) {
            if (const Vec3i cell = Tile::cell_at(offset);
                coarse.support[tile.start + offset] > 0 &&
                smallest(coarse.map.room().high - tile.origin() - cell) >= 0) {
                // With a factor of 3, a coarse cell may lie across tiles.
                const Boxi span{Tile::position_of(factor * cell),
                                Tile::position_of(factor * cell + Vec3i::all(factor - 1))};
                for (int corner = 0; corner < (span.low == span.high ? 1 : 8); ++corner) {
                    children |= std::uint64_t{1} << dot(span.corner(corner), {1, 4, 16});
                }
            }
        }
        for (; children != 0; children &= children - 1) {
            const int child = std::countr_zero(children);
            found[number].push_back((factor * tile.position + Vec3i{child % 4, child / 4 % 4, child / 16}) *
                                    Tile::size);
        }
    });
    TileSet tiles;
    std::ranges::for_each(concatenated(found), [&](Vec3i origin) { tiles.add({origin, origin}); });
    return tiles.sorted();
}

void serialize_map(Archive& archive, TileMap& map, std::span<const std::span<Field>> groups) {
    const std::vector<Vec3i> positions = serialize_positions(archive, map, map.room());
    if (archive.is_reading()) {
        map.assign(positions);
    }
    for (const std::span<Field> group : groups) {
        for (Field& field : group) {
            map.fit(field);
            serialize_tiles(archive, map, field);
        }
    }
}

class GuidedUpres final : public Upres {
public:
    GuidedUpres(const UpresSettings& settings, const Boxi& cells, double fps, RandomKey key)
        : settings_(settings),
          fps_(fps),
          key_(key),
          coarse_{TileMap(cells)},
          fine_{TileMap({settings.factor * cells.low, settings.factor * (cells.high + Vec3i::all(1)) - Vec3i::all(1)})},
          spare_(fine_) {}

    void advance(const VoxelShape& shape, double time) override {
        coarse_from_index_ = shape.model_from_index;
        CoarseFrame next =
            read_coarse(shape, coarse_.map.room(), static_cast<float>(1 / (fps_ * coarse_from_index_.mean_scale())));
        if (steps_ == 0) {
            fine_.carried.resize(next.carried.size());
            spare_.carried.resize(next.carried.size());
        } else if (next.carried.size() != fine_.carried.size()) {
            throw InputError(R"(only some of its coarse frames have a grid "color")");
        }
        take_step(std::move(next), time);
    }

    VoxelShape snapshot() const override {
        const std::vector<Field>& fields = fine_.carried;
        SnapshotFields own{fields.data(), &fields[1],
                           &fields[2],    {},
                           &velocity_,    static_cast<float>(fps_ * coarse_from_index_.mean_scale())};
        if (fields.size() == dyed_fields) {
            own.dye = {&fields[3], &fields[4], &fields[5]};
        }
        VoxelShape shape = voxels_of_tiles(fine_.map, own, {}, false);
        const double width = 1.0 / settings_.factor;
        shape.model_from_index =
            coarse_from_index_ * Affine::translation(Vec3d::all(width / 2 - 0.5)) * Affine::scaling(Vec3d::all(width));
        return shape;
    }

    void serialize(Archive& archive) override {
        bool has_dye = fine_.carried.size() == dyed_fields;
        archive(steps_, has_dye);
        Archive::require(steps_ >= 0);
        if (steps_ > 0) {
            fine_.carried.resize(has_dye ? dyed_fields : plain_fields);
            spare_.carried.resize(fine_.carried.size());
            serialize_map(archive, coarse_.map, lasting_coarse_fields());
            serialize_map(archive, fine_.map, std::array{std::span(fine_.carried)});
        }
    }

private:
    /// What the next step reads of the last coarse frame.
    std::array<std::span<Field>, 4> lasting_coarse_fields() {
        return {coarse_.velocity, {&coarse_.is_known, 1}, coarse_.rest[0], coarse_.rest[1]};
    }

    /// The flow stretches the noise's coordinates, so each set is renewed while its weight is 0.
    Turbulence turbulence_at(double time, std::array<int, 2>& ages) const {
        constexpr double life_in_seconds = 1.0 / 3;
        const int half_life = std::max(static_cast<int>(std::lround(life_in_seconds * fps_ / 2)), 1);
        Turbulence turbulence{settings_.turbulence.at(time)};
        for (int set = 0; set < 2; ++set) {
            const int count = steps_ + set * half_life;
            ages[set] = count % (2 * half_life);
            const float phase = (static_cast<float>(ages[set]) + 0.5F) / static_cast<float>(half_life);
            turbulence.weights[set] = std::sqrt(1 - std::abs(phase - 1));
            turbulence.seeds[set] = Random(key_, 2 * (count / (2 * half_life)) + set).bits();
        }
        return turbulence;
    }

    void take_step(CoarseFrame next, double time) {
        std::array<int, 2> ages{};
        const Turbulence turbulence = turbulence_at(time, ages);
        for (const std::span<Field> group : lasting_coarse_fields()) {
            std::ranges::for_each(group, [&](Field& field) { coarse_.map.fit(field); });
        }
        trace_frame(coarse_, ages, next);
        coarse_ = std::move(next);

        std::swap(fine_, spare_);
        fine_.map = TileMap(fine_.map.room());
        fine_.map.assign(fine_tiles_of(coarse_, settings_.factor));
        const std::size_t count = fine_.carried.size();
        parallel_for(count + velocity_.size(), [&](std::size_t which) {
            fine_.map.fit(which < count ? fine_.carried[which] : velocity_[which - count]);
        });
        std::ranges::for_each(spare_.carried, [&](Field& field) { spare_.map.fit(field); });
        advect_fine(coarse_, settings_.factor, turbulence, spare_, fine_, velocity_);
        std::vector<Field> means(count);
        for (std::size_t which = 0; which < count; ++which) {
            average_down(fine_.map, fine_.carried[which], settings_.factor, coarse_.map, means[which]);
        }
        for (std::size_t which = 0; which < plain_fields; ++which) {
            // Only the density has dye.
            const std::size_t first_dye = which == 0 ? plain_fields : count;
            Correction correction;
            find_correction(coarse_.map, coarse_.carried[which], std::move(means[which]),
                            std::span(coarse_.carried).subspan(first_dye), std::span(means).subspan(first_dye),
                            correction);
            apply_correction(coarse_.map, correction, settings_.factor, fine_.map, fine_.carried[which],
                             std::span(fine_.carried).subspan(first_dye));
        }
        ++steps_;
    }

    const UpresSettings& settings_;
    double fps_;
    RandomKey key_;
    int steps_ = 0;
    Affine coarse_from_index_;
    CoarseFrame coarse_;
    FineFrame fine_;
    FineFrame spare_;
    VectorField velocity_;
};

}  // namespace

void UpresSettings::declare(Parameters& parameters) {
    parameters.add("upres", factor,
                   {"How many times finer than the solver's is the grid that carries the smoke and fire. The coarse "
                    "motion stays as it is.",
                    "", between(1, 4)});
    parameters.add(
        "upres_turbulence", turbulence,
        {"Strength of the small swirls that `upres` adds. At 0 it only keeps edges sharp.", "", between(0, 10)});
}

std::unique_ptr<Upres> make_upres(const UpresSettings& settings, const Boxi& cells, double fps, RandomKey key) {
    return std::make_unique<GuidedUpres>(settings, cells, fps, key);
}

}  // namespace mote
