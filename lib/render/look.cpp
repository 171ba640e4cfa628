#include "render/look.h"

#include "base/text.h"

namespace mote {

void FlipbookSettings::declare(Parameters& parameters) {
    parameters.add("file", file, About{"An image, a sequence such as `flame.##.png`, or a video."}.needed());
    parameters.add("grid", grid, {"Columns and rows of frames in each image, read like text.", "", between(1, 256)});
    parameters.add("count", count, About{"Uses only the first so many frames.", "", at_least(1)}.otherwise("all"));
    parameters.add("rate", rate, {"Rate of play, for particles with no `sprite_rate` of their own.", "frames/s"});
    parameters.add("over_life", over_life, {"Plays once in each particle's life, whatever the rate."});
    parameters.add("loop", loop, {"Whether it starts again at its end, or holds the last frame."});
    parameters.add("shuffle", shuffle, {"Starts each particle on a frame of its own."});
}

void Look::declare(Parameters& parameters) {
    parameters.add("type", type,
                   About{"What each particle is drawn as."}.otherwise("`sprite`, or what `textures` or `mesh` imply"));
    parameters.add("blend", blend, {"Whether particles hide what is behind them, or only add light."});
    parameters.add("brightness", brightness, {"Factor on each particle's colour.", "", at_least(0)});
    parameters.add("opacity", opacity, {"Factor on its alpha, as the camera sees it.", "", at_least(0)});
    parameters.add("size", size, {"Factor on its radius.", "", at_least(0)});
    parameters.add("color", color, About{"Takes the place of its colour."}.otherwise("its own"));
    parameters.add("lit", lit, About{"Whether the scene's lights shade it."}.otherwise("unless `blend` is `add`"));
    parameters.add("emission", emission, {"Share of its own colour that it gives off when lit.", "", at_least(0)});
    parameters.add(
        "shadow", shadow,
        About{"Factor on its alpha, as lights see it.", "", at_least(0)}.otherwise("1, or 0 if `blend` is `add`"));
    scattering.declare(parameters);
    parameters.add("pixels", pixels, {"Point: its width at any distance.", "pixels", above(0, 1e4)});
    parameters.add("textures", textures,
                   {"Billboard: the sets that a particle's `sprite` picks from, or else chance does."});
    parameters.add("rotation", rotation, {"Billboard and mesh: its turn at time 0.", "degrees"});
    parameters.add("spin", spin, {"Billboard and mesh: its rate of turn.", "degrees/s"});
    parameters.add("align", align, {"Billboard and mesh: points its top the way that it moves."});
    parameters.add("length", length,
                   About{"Streak and trail: how far back in time it reaches.", "s", above(0, 60)}.otherwise(
                       "a frame; 0.5 for a trail"));
    parameters.add("mesh", mesh, About{"Mesh: a model, centred and scaled to fit the radius."}.otherwise("a ball"));
    gloss.declare(parameters);
    parameters.add("threshold", threshold,
                   {"Metaballs: the field at the surface; each particle's is 1 at its centre and 0 at its radius.", "",
                    above(0.001, 1e4)});
    parameters.add("voxel_size", voxel_size,
                   About{"Metaballs and density: spacing of the field's samples.", "m", above(1e-6)}.otherwise(
                       "from the mean radius"));
    parameters.add(
        "octree", octree,
        About{"Sprite, billboard and density: draws its cells in place of the particles."}.otherwise("none"));
}

void Look::check(const Json& json) {
    if (json.find("type") == nullptr) {
        type = !textures.empty() ? Form::billboard : mesh ? Form::mesh : type;
    }
    const auto only_for = [&](std::string_view keys, std::initializer_list<Form> forms) {
        for (const std::string_view key : words(keys)) {
            if (const Json* given = json.find(key); given != nullptr && std::ranges::find(forms, type) == forms.end()) {
                const auto name = [](Form form) { return names_of(form)[static_cast<std::size_t>(form)]; };
                given->place.fail(R"(this is for a look whose "type" is "{}", not "{}")", name(*forms.begin()),
                                  name(type));
            }
        }
    };
    only_for("octree", {Form::sprite, Form::billboard, Form::density});
    only_for("pixels", {Form::point});
    only_for("textures", {Form::billboard});
    only_for("rotation spin align", {Form::billboard, Form::mesh});
    only_for("length", {Form::trail, Form::streak});
    only_for("mesh", {Form::mesh});
    only_for("specular roughness", {Form::mesh, Form::metaballs});
    only_for("threshold", {Form::metaballs});
    only_for("voxel_size", {Form::metaballs, Form::density});
    if (type == Form::billboard && textures.empty()) {
        json.place.fail(R"(a billboard needs "textures")");
    }
    if (blend == Blend::add && (type == Form::mesh || type == Form::metaballs)) {
        json.at("blend").place.fail(R"(a surface hides what is behind it; for one that glows, set "lit" to false)");
    }
}

float Look::reach_back(float frame_duration) const {
    return type == Form::streak ? length.value_or(frame_duration) : type == Form::trail ? length.value_or(0.5F) : 0;
}

int Look::frames_back(float frame_duration) const {
    return static_cast<int>(std::ceil(0.9999F * reach_back(frame_duration) / frame_duration));
}

}  // namespace mote
