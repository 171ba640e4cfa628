#pragma once

#include "bake/canvas.h"
#include "config/registered_type.h"

namespace mote {

/// Gives each voxel a scalar position, which the stops map to a value.
class Pattern : public RegisteredType {
public:
    static constexpr Heading family{"pattern",
                                    "A value that varies from voxel to voxel. The pattern gives each voxel a position, "
                                    "and its `stops` map that position to a value."};
    static std::vector<TypeEntry<Pattern>> types();

    void declare(Parameters& parameters) final;
    /// The stops as unparsed JSON: their type and range depend on the attribute, so `Codec<Paint<T>>` reads them.
    const Json& stops() const { return stops_; }
    virtual std::vector<float> positions(const Canvas& canvas) const = 0;

private:
    virtual void declare_own(Parameters& parameters) = 0;

    Json stops_;
};

/// The value that a layer paints: a constant, keys in time, a pattern, or an expression. `T` is float or Vec3.
template <class T>
struct Paint {
    /// A function of time or, if there is a pattern, of the pattern's position.
    Keyed<T> curve;
    std::shared_ptr<const Pattern> pattern;
    /// If set, it gives each voxel's value, which is held within the curve's range.
    std::shared_ptr<const Expression> of_voxels;

    std::vector<T> values(const Canvas& canvas) const;
};

template <class T>
struct Codec<Paint<T>> {
    static void read(const Json& json, const About& about, Paint<T>& value);
    static Json write(const Paint<T>& value) { return Codec<Keyed<T>>::write(value.curve); }
    static TypeInfo describe(Catalog& catalog, const About& about);
};

}  // namespace mote
