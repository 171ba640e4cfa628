#include "bake/bake.h"

namespace mote {
namespace {

class Baker {
public:
    Baker(VoxelShape& shape, Report& report) : shape_(shape), report_(report) {}

    void apply(const Layer& layer) {
        weights_ = layer.where ? layer.where->weights(shape_) : std::vector<float>(shape_.voxels.size(), 1);
        if (std::ranges::none_of(weights_, [](float weight) { return weight > 0; })) {
            report_.warn(fmt::format("{}: the layer's region holds no voxel", layer.place.text()));
        }
        set_all(attribute::settable_scalars, layer.set.scalars);
        set_all(attribute::settable_vectors, layer.set.vectors);
        if (layer.force) {
            ForceTerms terms(shape_);
            layer.force->describe(shape_, terms);
            replace_force(attribute::force_scalars, terms);
            replace_force(attribute::force_vectors, terms);
        }
    }

    std::set<std::string> finish() {
        resolve_followers(attribute::settable_scalars);
        resolve_followers(attribute::settable_vectors);
        return changed_;
    }

private:
    template <class Attributes, class Values>
    void set_all(const Attributes& attributes, const Values& values) {
        for (std::size_t index = 0; index < attributes.size(); ++index) {
            if (const auto& value = values[index]) {
                paint(*attributes[index], [&](std::size_t) { return *value; });
            }
        }
    }

    template <class T, std::size_t Count>
    void replace_force(const std::array<const Attribute<T>*, Count>& all_terms, const ForceTerms& given) {
        for (const Attribute<T>* term : all_terms) {
            if (const std::vector<T>* values = given.find(*term); values || shape_.find<T>(term->name)) {
                paint(*term, [&](std::size_t voxel) { return values != nullptr ? (*values)[voxel] : T{}; });
            }
        }
    }

    template <class T, class ValueAt>
    void paint(const Attribute<T>& target, const ValueAt& value_at) {
        const std::string name(target.name);
        if (shape_.find<T>(name) == nullptr) {
            shape_.add(name, target.follows != nullptr ? T{} : target.fallback);
            if (target.follows != nullptr) {
                unset_[name].assign(weights_.size(), 1);
            }
        }
        changed_.insert(name);
        std::vector<T>& values = shape_.grids<T>()[name];
        std::vector<float>* const unset = unset_.contains(name) ? &unset_[name] : nullptr;
        parallel_items(values.size(), [&](std::size_t voxel) {
            const float weight = target.discrete ? std::floor(weights_[voxel] + 0.5F) : weights_[voxel];
            values[voxel] = mix(values[voxel], value_at(voxel), weight);
            if (unset != nullptr) {
                (*unset)[voxel] *= 1 - weight;
            }
        });
    }

    /// An attribute that follows another takes that one's final value wherever no layer set it.
    template <class T, std::size_t Count>
    void resolve_followers(const std::array<const Attribute<T>*, Count>& attributes) {
        for (const Attribute<T>* follower : attributes) {
            if (const auto unset = unset_.find(follower->name); unset != unset_.end()) {
                const AttributeView<T> leader(shape_, *follower->follows);
                std::vector<T>& values = shape_.grids<T>()[unset->first];
                parallel_items(values.size(),
                               [&](std::size_t voxel) { values[voxel] += unset->second[voxel] * leader[voxel]; });
            }
        }
    }

    VoxelShape& shape_;
    Report& report_;
    std::vector<float> weights_;  ///< Of the present layer.
    Grids<float> unset_;          ///< For each follower, the share of its value that its leader is yet to give.
    std::set<std::string> changed_;
};

}  // namespace

std::set<std::string> bake(const Recipe& recipe, VoxelShape& shape, Report& report) {
    const StageTimer timer(report, "bake");
    Baker baker(shape, report);
    for (const Layer& layer : recipe.layers) {
        baker.apply(layer);
    }
    return baker.finish();
}

}  // namespace mote
