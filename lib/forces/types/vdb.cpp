// A force field from a VDB vector grid, interpolated trilinearly, and applied as an acceleration or as a wind with
// linear drag. The files of a sequence are blended linearly in time.
#include "config/sequence_content.h"
#include "forces/force.h"

#include "config/transform.h"
#include "forces/force_inl.h"
#include "io/vdb/grid_sampler.h"
#include "volume/vector_blocks.h"

HWY_BEFORE_NAMESPACE();
namespace mote::HWY_NAMESPACE {

/// Trilinear interpolation at points in index space, as a weighted sum of the eight corners. `GridSampler` nests three
/// linear interpolations, which rounds differently; scenes keep their bytes only while each keeps its own order.
HWY_INLINE Floats3 sample_blocks(const VectorBlocks& blocks, const Floats3& position) {
    constexpr int side = VectorBlocks::side;
    const Floats3 cell = floor(position);
    const Floats3 block = floor(all(1.F / Brick::side) * cell);
    std::array<std::array<float, lanes>, 3> block_by_axis{};
    store(block.x, block_by_axis[0].data());
    store(block.y, block_by_axis[1].data());
    store(block.z, block_by_axis[2].data());
    std::array<std::int32_t, lanes> starts{};
    for (std::size_t lane = 0; lane < lanes; ++lane) {
        starts[lane] =
            blocks.start_of(Vec3{block_by_axis[0][lane], block_by_axis[1][lane], block_by_axis[2][lane]}.as<int>());
    }
    const Floats offset = dot(cell - all(Brick::side) * block, all(Vec3{side * side, side, 1}));
    const Ints first = load(starts.data()) + hn::ConvertTo(IntTag(), offset);
    const Floats3 fraction = position - cell;
    Floats3 sum = all(Vec3{});
    for (int corner = 0; corner < 8; ++corner) {
        const Vec3i step = Boxi{{}, Vec3i::all(1)}.corner(corner);
        const Floats weight = (step.x != 0 ? fraction.x : all(1) - fraction.x) *
                              (step.y != 0 ? fraction.y : all(1) - fraction.y) *
                              (step.z != 0 ? fraction.z : all(1) - fraction.z);
        sum = sum + weight * gather(blocks.values, first + hn::Set(IntTag(), (step.x * side + step.y) * side + step.z));
    }
    return sum;
}

/// With no `rate`, the vectors are accelerations.
void add_field(const ForceInput& input, const VectorBlocks& blocks, const Box& bounds, const Affine& world_from_field,
               float scale, std::optional<float> rate, ForceAccumulator& accumulator) {
    const Affines to_world = all(world_from_field);
    const Affine field_from_world = world_from_field.inverse();
    const Affines to_field = all(field_from_world);
    const std::array<Affine, 3>& lattices = blocks.index_from_model;
    const std::array<Affines, 3> to_index{all(lattices[0] * field_from_world), all(lattices[1] * field_from_world),
                                          all(lattices[2] * field_from_world)};
    const bool is_collocated = lattices[0] == lattices[1] && lattices[0] == lattices[2];
    const Floats3 zero = all(Vec3{});
    const Floats3 farthest = all(Vec3::all(VoxelSet::farthest_cell));
    for (std::size_t slot = 0; slot < input.count; slot += lanes) {
        const Floats3 position = map_point(to_field, position_at(input, slot));
        const Mask inside = hn::And(all_at_most(all(bounds.low), position), all_at_most(position, all(bounds.high)));
        Floats3 value = zero;
        if (!hn::AllFalse(FloatTag(), inside)) {
            for (int axis = 0; axis < (is_collocated ? 1 : 3); ++axis) {
                const Floats3 index =
                    greater(lesser(map_point(to_index[axis], position_at(input, slot)), farthest), zero - farthest);
                const Floats3 here = sample_blocks(blocks, index);
                value = {axis == 0 ? here.x : value.x, axis <= 1 ? here.y : value.y, here.z};
            }
            value = select(inside, all(scale) * map_vector(to_world, value), zero);
        }
        if (rate) {
            add_drag(hn::IfThenElseZero(inside, all(*rate)), value, accumulator, slot);
        } else {
            accumulate(value, accumulator.acceleration, slot);
        }
    }
}

}  // namespace mote::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace mote {

HWY_EXPORT(add_field);

namespace {

struct VectorField {
    VectorBlocks blocks;
    Box bounds;
};

class VectorGridForce final : public Force {
    void declare_own(Parameters& parameters) override {
        parameters.add("file", files_.name,
                       About{"The VDB file that holds the vector field, or a sequence with `#`."}.needed());
        files_.declare(parameters);
        parameters.add("grid", grid_,
                       About{"Name of the vector grid to read from the file."}.otherwise("the velocity, or the first"));
        parameters.add("strength", strength_, {"Multiplies the grid's vectors."});
        parameters.add(
            "rate", rate_,
            About{"Treats the vectors as wind velocities, which particles take on at this rate.", "1/s", at_least(0)}
                .otherwise("the vectors are accelerations"));
        parameters.add("transform", transform_, {"Position, rotation and scale of the vector field in the scene."});
    }

    void check(const Json& /*json*/) override {
        files_.open();
        const std::optional<std::string> grid = files_.name.location.locate_errors([&] { return chosen_grid(); });
        field_ = {files_, [grid, may_lack_it = files_.is_numbered()](const Path& path) {
                      if (may_lack_it && !GridSampler::choose(list_grids(path), grid, GridSampler::Kind::vectors)) {
                          return VectorField{};
                      }
                      const GridSampler sampler(path, grid, GridSampler::Kind::vectors);
                      const Boxd& bounds = sampler.bounds();
                      return VectorField{naming_file(path, [&] { return sampler.vector_blocks(); }),
                                         bounds.empty() ? Box{} : Box{bounds.low.as<float>(), bounds.high.as<float>()}};
                  }};
    }

    /// One grid serves the whole sequence, though some of its files may lack that grid.
    std::optional<std::string> chosen_grid() const {
        const std::vector<Path> samples = files_.sample_files();
        const std::optional<GridEntry> entry =
            GridSampler::choose(list_grids(files_), grid_, GridSampler::Kind::vectors);
        if (!entry && !samples.empty()) {
            require_vdb(samples.back(), grid_);
            throw InputError("{}: {} of float vectors", files_.name.path.string(),
                             grid_ ? fmt::format("\"{}\" is not a grid", *grid_) : "it has no grid");
        }
        if (NamedFile* const named = files_.name.entry();
            named != nullptr && entry && !grid_ && entry->name != "velocity") {
            named->guesses.push_back(fmt::format("Mote takes the grid \"{}\" as the vector field", entry->name));
        }
        return entry ? std::optional(entry->name) : std::nullopt;
    }

    void add_to(const ForceInput& input, ForceAccumulator& accumulator) const override {
        const Affine world_from_field = transform_.world_from_model(input.time);
        const float pace = rate_ && files_.is_numbered() ? static_cast<float>(files_.playback_rate) : 1;
        const float scale = pace * strength_.at(input.time) / static_cast<float>(world_from_field.mean_scale());
        // A wind is shared out by its rate, and an acceleration by its size.
        const auto add = [&](const VectorField* field, float share) {
            if (field != nullptr && !field->bounds.empty()) {
                HWY_DYNAMIC_DISPATCH(add_field)
                (input, field->blocks, field->bounds, world_from_field, rate_ ? scale : share * scale,
                 rate_ ? std::optional(share * rate_->at(input.time)) : std::nullopt, accumulator);
            }
        };
        const auto [earlier, later, fraction] = field_.around(input.time);
        add(earlier.get(), later ? 1 - fraction : 1);
        add(later.get(), fraction);
    }

    Sequence files_;
    std::optional<std::string> grid_;
    Keyed<float> strength_{1};
    std::optional<Keyed<float>> rate_;
    Transform transform_;
    SequenceContent<VectorField> field_;
};

}  // namespace

TypeEntry<Force> vdb_force() {
    return type_entry<Force, VectorGridForce>(
        "vdb", "Applies a vector grid from a VDB file as an acceleration or a wind, within the grid's bounds.");
}

}  // namespace mote
#endif
