// Composites a recipe's layers in order. For each voxel and attribute, a layer computes
//   new = mix(old, blend(old, value), weight)
// where `weight` is the product of the region weights and amounts of the layer and of the layers that include it.
//
// An attribute that defaults to another (a follower, such as `fade_color`) is kept as a + b · leader, and is resolved
// after the last layer, so that it sees the final value of its leader.
#include "bake/bake.h"

#include "base/assert.h"

namespace mote {
namespace {

template <class T>
T splat(float value) {
    if constexpr (std::is_same_v<T, Vec3>) {
        return Vec3::all(value);
    } else {
        return value;
    }
}

/// Clamps to the attribute's range, and rounds if the attribute is discrete.
float held(float value, const Attribute<float>& rules) {
    const auto within =
        static_cast<float>(std::clamp<double>(value, rules.about.range.minimum, rules.about.range.maximum));
    return rules.discrete ? std::floor(within + 0.5F) : within;
}

Vec3 held(Vec3 value, const Attribute<Vec3>& rules) {
    return max(Vec3::all(static_cast<float>(rules.about.range.minimum)),
               min(value, Vec3::all(static_cast<float>(rules.about.range.maximum))));
}

class Baker {
public:
    Baker(VoxelShape& shape, Report& report, double time) : shape_(shape), canvas_(shape, time), report_(report) {}

    void apply(const Recipe& recipe) {
        for (const RecipeReference& included : recipe.include) {
            apply(*included.recipe);
        }
        for (const Layer& layer : recipe.layers) {
            apply(layer, recipe.units == RecipeUnits::bounds ? longest_side_ : 1);
        }
    }

    BakeResult finish() {
        resolve_followers(attribute::settable_scalars);
        resolve_followers(attribute::settable_vectors);
        return {changed_, canvas_.animated_span()};
    }

private:
    /// `unit` is the layer's unit of length, in voxels.
    void apply(const Layer& layer, float unit) {
        if (layer.voxels == VoxelEdit::create) {
            create_voxels(layer);
        }
        enclosing_.push_back(&layer);
        for (const RecipeReference& included : layer.include) {
            apply(*included.recipe);
        }
        const std::vector<float> weights = present_weights();
        enclosing_.pop_back();

        const bool is_still = canvas_.animated_span().first > canvas_.animated_span().second;
        if (layer.where && enclosing_.empty() && is_still &&
            std::ranges::none_of(weights, [](float weight) { return weight > 0; })) {
            report_.warn(fmt::format("{}: the layer's region holds no voxel", layer.location.text()));
        }
        // Evaluate all values before writing any, so that a layer sees only the layers before it.
        const auto scalars = values_of(layer.set.scalars);
        const auto vectors = values_of(layer.set.vectors);
        std::vector<ForceTerms> forces(layer.force.size(), ForceTerms(shape_));
        for (std::size_t index = 0; index < forces.size(); ++index) {
            layer.force[index]->describe(canvas_, forces[index]);
        }
        unit_ = layer.blend == LayerBlend::multiply ? 1 : unit;
        paint_all(attribute::settable_scalars, scalars, weights, layer.blend);
        paint_all(attribute::settable_vectors, vectors, weights, layer.blend);
        paint_force(attribute::force_scalars, forces, weights, layer.blend);
        paint_force(attribute::force_vectors, forces, weights, layer.blend);
        if (layer.voxels == VoxelEdit::erase) {
            move_to(shape_.voxels.filtered([&](std::size_t voxel, Vec3i) { return weights[voxel] < 0.5F; }));
        }
    }

    /// The product of the weights of a layer and of those that include it.
    std::vector<float> present_weights() const {
        std::vector<float> weights(canvas_.size(), 1);
        const auto scale_by = [&](const std::vector<float>& factors) {
            std::ranges::transform(weights, factors, weights.begin(), std::multiplies());
        };
        for (const Layer* layer : enclosing_) {
            if (layer->where) {
                scale_by(layer->where->weights(canvas_));
            }
            if (layer->amount || layer->blend == LayerBlend::mix) {
                scale_by(layer->amount.value_or(Paint<float>{0.5F}).values(canvas_));
            }
        }
        return weights;
    }

    /// Adds a voxel in each cell where the layer's weight is at least 0.5. Existing voxels keep their stored normals.
    void create_voxels(const Layer& layer) {
        const std::optional<Boxi> reach = layer.where->reach(canvas_);
        if (!reach) {
            layer.location.fail("making voxels needs a region with bounds: a box, sphere, capsule or stroke");
        }
        const VoxelSet before = shape_.voxels;
        std::vector<Brick> bricks;
        layer.location.locate_errors([&] { add_full_bricks(reach->empty() ? Boxi{{}, {}} : *reach, bricks); });
        move_to(before.united_with(VoxelSet(std::move(bricks))));
        enclosing_.push_back(&layer);
        const std::vector<float> weights = present_weights();
        enclosing_.pop_back();
        move_to(shape_.voxels.filtered([&](std::size_t voxel, Vec3i cell) {
            return weights[voxel] >= 0.5F || before.find(cell) != VoxelSet::none;
        }));
        if (const auto stored = shape_.vectors.extract(std::string(attribute::normal.name))) {
            std::vector<Vec3> normals = canvas_.normals();
            shape_.voxels.for_each_parallel([&](std::size_t voxel, Vec3i cell) {
                normals[voxel] = before.find(cell) == VoxelSet::none ? normals[voxel] : stored.mapped()[voxel];
            });
            shape_.vectors[stored.key()] = std::move(normals);
        }
    }

    /// Replaces the shape's voxel set. Voxels that remain keep their values, and new ones get each attribute's default.
    void move_to(VoxelSet voxels) {
        const std::vector<std::int32_t> sources = matching_voxels(voxels, shape_.voxels);
        unset_ = unset_.rearranged(voxels, sources);
        shape_ = shape_.rearranged(std::move(voxels), sources);
        const auto reset = [&]<class T>(const Attribute<T>* known) {
            const std::string name(known->name);
            if (shape_.find<T>(name) == nullptr) {
                return;
            }
            if (known->follows != nullptr && unset_.find<T>(name) == nullptr) {
                unset_.add(name, T{});
            }
            std::vector<T>& values = (known->follows != nullptr ? unset_ : shape_).template grids<T>()[name];
            for (std::size_t voxel = 0; voxel < sources.size(); ++voxel) {
                if (sources[voxel] == VoxelSet::none) {
                    values[voxel] = known->follows != nullptr ? splat<T>(1) : known->fallback;
                }
            }
        };
        std::ranges::for_each(std::array{&attribute::density, &attribute::part}, reset);
        std::ranges::for_each(attribute::settable_scalars, reset);
        std::ranges::for_each(attribute::settable_vectors, reset);
        for (const std::string& name : shape_.grid_names()) {
            changed_.insert(name);
        }
    }

    template <class T, std::size_t Count>
    std::array<std::optional<std::vector<T>>, Count> values_of(
        const std::array<std::optional<Paint<T>>, Count>& paints) const {
        std::array<std::optional<std::vector<T>>, Count> values;
        for (std::size_t index = 0; index < Count; ++index) {
            if (paints[index]) {
                values[index] = paints[index]->values(canvas_);
            }
        }
        return values;
    }

    template <class Attributes, class Values>
    void paint_all(const Attributes& attributes, const Values& values, const std::vector<float>& weights,
                   LayerBlend blend) {
        for (std::size_t index = 0; index < attributes.size(); ++index) {
            if (values[index]) {
                paint(*attributes[index], *values[index], weights, blend);
            }
        }
    }

    /// Paints the sum of `forces`. Terms that they lack are painted as zero, so that they replace the earlier force.
    template <class T, std::size_t Count>
    void paint_force(const std::array<const Attribute<T>*, Count>& all_terms, const std::vector<ForceTerms>& forces,
                     const std::vector<float>& weights, LayerBlend blend) {
        for (const Attribute<T>* term : all_terms) {
            bool is_needed = !forces.empty() && shape_.find<T>(term->name) != nullptr;
            std::vector<T> sum(forces.empty() ? 0 : weights.size());
            for (const ForceTerms& force : forces) {
                if (const std::vector<T>* values = force.find(*term)) {
                    std::ranges::transform(sum, *values, sum.begin(), std::plus());
                    is_needed = true;
                }
            }
            if (is_needed) {
                paint(*term, sum, weights, blend);
            }
        }
    }

    template <class T>
    void paint(const Attribute<T>& target, const std::vector<T>& given, const std::vector<float>& weights,
               LayerBlend blend) {
        const std::string name(target.name);
        if (shape_.find<T>(name) == nullptr) {
            shape_.add(name, target.follows != nullptr ? T{} : target.fallback);
            if (target.follows != nullptr) {
                unset_.add(name, splat<T>(1));
            }
        }
        changed_.insert(name);
        std::vector<T>& values = shape_.grids<T>()[name];
        MOTE_ASSERT(given.size() == values.size() && weights.size() == values.size());
        std::vector<T>* const unset = unset_.find<T>(name) != nullptr ? &unset_.grids<T>()[name] : nullptr;
        // An attraction acts within one voxel, and so stays in voxels.
        const float scale = target.about.unit == "voxels" || target.about.unit.starts_with("voxels/") ? unit_ : 1;
        parallel_items(values.size(), [&](std::size_t voxel) {
            const float weight = target.discrete ? std::floor(weights[voxel] + 0.5F) : weights[voxel];
            const auto blended = [&](T old, T constant) {
                return mix(old,
                           blend == LayerBlend::add        ? old + constant
                           : blend == LayerBlend::multiply ? old * given[voxel]
                                                           : constant,
                           weight);
            };
            values[voxel] = blended(values[voxel], scale * given[voxel]);
            if (unset != nullptr) {
                (*unset)[voxel] = blended((*unset)[voxel], T{});
            } else {
                values[voxel] = held(values[voxel], target);
            }
        });
    }

    /// An attribute that follows another takes that one's final value wherever no layer set it.
    template <class T, std::size_t Count>
    void resolve_followers(const std::array<const Attribute<T>*, Count>& attributes) {
        for (const Attribute<T>* follower : attributes) {
            if (const std::vector<T>* unset = unset_.find<T>(follower->name)) {
                const AttributeView<T> leader(shape_, *follower->follows);
                std::vector<T>& values = shape_.grids<T>()[std::string(follower->name)];
                parallel_items(values.size(), [&](std::size_t voxel) {
                    values[voxel] = held(values[voxel] + (*unset)[voxel] * leader[voxel], *follower);
                });
            }
        }
    }

    VoxelShape& shape_;
    Canvas canvas_;
    Report& report_;
    std::vector<const Layer*> enclosing_;
    /// For each follower, the factor on its leader's final value that is yet to be added to it.
    VoxelShape unset_{{}, shape_.voxels};
    std::set<std::string> changed_;
    float longest_side_ = shape_.voxels.size() > 0 ? static_cast<float>(largest(shape_.voxels.bounds().size()) + 1) : 1;
    float unit_ = 1;
};

}  // namespace

BakeResult bake(const Recipe& recipe, VoxelShape& shape, Report& report, double time) {
    const StageTimer timer(report, "bake");
    Baker baker(shape, report, time);
    baker.apply(recipe);
    return baker.finish();
}

}  // namespace mote
