// Volume emitter: importance sampling of a VDB grid. A voxel is chosen in proportion to its density, and then a uniform
// point within it.
#include "io/vdb/vdb.h"
#include "config/sequence_content.h"
#include "math/discrete_distribution.h"
#include "sim/free_emitter.h"

namespace mote {
namespace {

/// The voxels of one file, with the odds of each.
struct WeighedVoxels {
    VoxelShape shape;
    std::vector<Vec3i> cells = shape.voxels.cells();
    DiscreteDistribution choice;
    bool has_density = false;
};

WeighedVoxels weighed(VoxelShape shape) {
    WeighedVoxels voxels{std::move(shape)};
    const AttributeView<float> density(voxels.shape, attribute::density);
    for (std::size_t voxel = 0; voxel < voxels.cells.size(); ++voxel) {
        voxels.choice.add(density[voxel]);
        voxels.has_density = voxels.has_density || density[voxel] > 0;
    }
    return voxels;
}

class DensitySampler final : public PositionSampler {
public:
    explicit DensitySampler(const SequenceContent<WeighedVoxels>& files) : files_(files) {}

    void advance(const Step& step) override { voxels_ = files_.at(step.end()); }

    void revise(const Step& /*step*/, bool /*is_beginning*/, double /*fraction*/,
                std::vector<BirthRun>& runs) override {
        if (files_.sequence().is_numbered() && (!voxels_ || !voxels_->has_density)) {
            runs.clear();
        }
    }

    void sample(Births& births) const override {
        const VoxelShape& shape = voxels_->shape;
        const AttributeView<Vec3> colors(shape, attribute::color);
        const AttributeView<Vec3> normals(shape, attribute::normal);
        const AttributeView<Vec3> velocities(shape, attribute::velocity);
        const auto pace = static_cast<float>(files_.sequence().is_numbered() ? files_.sequence().playback_rate : 1);
        draw_uniforms(5, births);
        const auto& [coarse, fine, x, y, z] = births.uniforms;
        for (std::size_t slot = 0; slot < births.count; ++slot) {
            const std::size_t voxel = voxels_->choice.pick(coarse[slot], fine[slot]);
            const Vec3 offset = Vec3{x[slot], y[slot], z[slot]} - Vec3::all(0.5F);
            births.position.set(slot, shape.model_from_index.point(voxels_->cells[voxel].as<float>() + offset));
            births.direction.set(slot, normals[voxel]);
            births.velocity.set(slot, pace * velocities[voxel]);
            if (colors.is_stored()) {
                births.color.set(slot, colors[voxel]);
            }
        }
    }

private:
    const SequenceContent<WeighedVoxels>& files_;
    std::shared_ptr<const WeighedVoxels> voxels_;
};

class VolumeEmitter final : public FreeEmitter {
    void declare_source(Parameters& parameters) override {
        parameters.add("file", files_.name,
                       About{"The VDB file that holds the volume to emit from, or a sequence with `#`."}.needed());
        files_.declare(parameters);
        parameters.add("density", density_,
                       About{"Name of the grid in proportion to which particles are born."}.otherwise(
                           "`density`, or the one most like it"));
    }

    void check(const Json& json) override {
        FreeEmitter::check(json);
        files_.open();
        const std::vector<GridEntry> grids = files_.name.location.locate_errors([&] { return list_grids(files_); });
        VolumeGrids wanted{GridRoles(grids),
                           {GridRole::density, GridRole::color, GridRole::normal, GridRole::velocity}};
        if (density_) {
            std::vector<std::string> known;
            std::ranges::transform(grids, std::back_inserter(known), &GridEntry::name);
            if (std::ranges::count(known, density_->text) == 0) {
                density_->location.fail("{} has no grid \"{}\"; {}", files_.name.path.string(), density_->text,
                                        suggestion(density_->text, known));
            }
            wanted.roles.state(GridRole::density, density_->text);
        }
        wanted.spanning = {wanted.roles[GridRole::density].empty() && !grids.empty()
                               ? std::ranges::min_element(grids, {}, &GridEntry::holds_vectors)->name
                               : wanted.roles[GridRole::density]};
        const std::optional<std::string> guess =
            wanted.roles.guess({GridRole::density, GridRole::color, GridRole::normal, GridRole::velocity});
        if (NamedFile* const named = files_.name.entry(); named != nullptr && guess) {
            named->guesses.push_back(*guess);
        }
        voxels_ = {files_, [wanted, may_be_empty = files_.is_numbered()](const Path& path) {
                       WeighedVoxels voxels = weighed(read_volume(path, wanted));
                       if (voxels.cells.empty() && !may_be_empty) {
                           throw InputError("{} has no active voxel", path.string());
                       }
                       return voxels;
                   }};
    }

    std::unique_ptr<PositionSampler> make_sampler(const World& /*world*/) const override {
        return std::make_unique<DensitySampler>(voxels_);
    }

    Box local_bounds(const World& /*world*/, double time) const override {
        const auto voxels = voxels_.near(time);
        const Boxd bounds = voxels && !voxels->cells.empty() ? voxels->shape.bounds() : Boxd{};
        return bounds.empty() ? Box{} : Box{bounds.low.as<float>(), bounds.high.as<float>()};
    }

    Sequence files_;
    std::optional<Name> density_;
    SequenceContent<WeighedVoxels> voxels_;
};

}  // namespace

TypeEntry<Emitter> vdb_emitter() {
    return type_entry<Emitter, VolumeEmitter>(
        "vdb",
        "Emits from a VDB volume in proportion to its density, with its colour, normal and velocity if it has them.");
}

}  // namespace mote
