#include "bake/pattern.h"

#include "bake/voxel_expression.h"

namespace mote {

void Pattern::declare(Parameters& parameters) {
    parameters.add("stops", stops_,
                   About{"Maps the pattern's position to a value, as `[[position, value], …]`. Values are interpolated "
                         "linearly between stops, and constant beyond the ends."}
                       .needed());
    declare_own(parameters);
}

template <class T>
std::vector<T> Paint<T>::values(const Canvas& canvas) const {
    if (of_voxels) {
        const Column3 given = values_at_voxels(*of_voxels, canvas);
        return canvas.map(Space::model,
                          [&](std::size_t voxel, Vec3d) { return held_within<T>(given[voxel], curve.range); });
    }
    if (!pattern) {
        return std::vector<T>(canvas.size(), canvas.now(curve));
    }
    const std::vector<float> positions = pattern->positions(canvas);
    return canvas.map(Space::model, [&](std::size_t voxel, Vec3d) { return curve.at(positions[voxel]); });
}

template <class T>
void Codec<Paint<T>>::read(const Json& json, const About& about, Paint<T>& value) {
    value = {};
    if (is_expression(json)) {
        const Expression expression = read_voxel_expression(json, value_type_of<T>);
        if (expression.program().reads_ids || !expression.program().inputs.empty()) {
            value.of_voxels = std::make_shared<Expression>(expression);
            value.curve.range = about.range;
            return;
        }
    }
    if (json.find("type") == nullptr && json.find("stops") == nullptr) {
        Codec<Keyed<T>>::read(json, about, value.curve);
        return;
    }
    value.pattern = read_settings<std::shared_ptr<const Pattern>>(json);
    value.curve = read_key_list<T>(value.pattern->stops(), about, {});
}

template <class T>
TypeInfo Codec<Paint<T>>::describe(Catalog& catalog, const About& about) {
    const TypeInfo keyed = Codec<Keyed<T>>::describe(catalog, about);
    const TypeInfo pattern = Codec<std::shared_ptr<const Pattern>>::describe(catalog, about);
    return {codec::any_of({keyed.schema, pattern.schema}), keyed.label + ", " + pattern.label};
}

template struct Paint<float>;
template struct Paint<Vec3>;
template struct Codec<Paint<float>>;
template struct Codec<Paint<Vec3>>;

}  // namespace mote
