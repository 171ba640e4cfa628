// Voxel forces: each type expresses its force as values of the shape's `force_*` grids.
#pragma once

#include "bake/canvas.h"
#include "config/registered_type.h"
#include "volume/attributes.h"

namespace mote {

/// A force for every voxel, as values of the `force_*` grids. Terms that are not set are zero.
class ForceTerms {
public:
    explicit ForceTerms(const VoxelShape& shape) : voxels_(shape.voxels.size()) {}

    /// Sets a term to `everywhere`, and returns its values so that the caller can vary them per voxel.
    template <class T>
    std::vector<T>& set(const Attribute<T>& term, T everywhere = {}) {
        return std::get<Grids<T>>(grids_)[std::string(term.name)] = std::vector<T>(voxels_, everywhere);
    }

    /// Null for a term that is zero.
    template <class T>
    const std::vector<T>* find(const Attribute<T>& term) const {
        const auto found = std::get<Grids<T>>(grids_).find(term.name);
        return found == std::get<Grids<T>>(grids_).end() ? nullptr : &found->second;
    }

private:
    std::size_t voxels_;
    std::tuple<Grids<float>, Grids<Vec3>> grids_;
};

class VoxelForce : public RegisteredType {
public:
    static constexpr Heading family{
        "voxel force",
        "A force stored in each voxel, which acts on the particles inside that voxel and rotates with the shape."};
    static std::vector<TypeEntry<VoxelForce>> types();

    virtual void describe(const Canvas& canvas, ForceTerms& terms) const = 0;
};

/// An acceleration along a vector field that varies across the model, with linear drag to limit the speed.
class FieldForce : public VoxelForce {
public:
    void declare(Parameters& parameters) final {
        parameters.add("strength", strength_,
                       {"Acceleration where the force's vector field has a length of 1.", "voxels/s²"});
        parameters.add("drag", drag_,
                       {"Linear drag on the particles. Where the field has a length of 1, their speed settles at "
                        "`strength` divided by `drag`.",
                        "1/s", at_least(0)});
        declare_field(parameters);
    }

    void describe(const Canvas& canvas, ForceTerms& terms) const final {
        std::ranges::transform(field(canvas), terms.set(attribute::force_linear).begin(),
                               [strength = canvas.now(strength_)](Vec3 push) { return strength * push; });
        if (drag_ > 0) {
            terms.set(attribute::force_drag, drag_);
        }
    }

private:
    virtual void declare_field(Parameters& /*parameters*/) {}
    virtual std::vector<Vec3> field(const Canvas& canvas) const = 0;

    Keyed<float> strength_{10};
    float drag_ = 0;
};

}  // namespace mote
