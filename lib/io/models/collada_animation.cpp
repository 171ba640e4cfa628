// COLLADA's animation. A channel sends a sampler's curves to some numbers of one element, named by a path such as
// `node/rotateZ.ANGLE`, `node/transform(3)(0)` or `weights(2)`.
#include <array>
#include <set>

#include "base/assert.h"
#include "base/text.h"
#include "io/models/collada_document.h"
#include "mesh/node_selection.h"

namespace mote::collada {
namespace {

using Kind = TransformStep::Kind;
/// The curves of the animated numbers of each element.
using Take = std::map<Element, std::map<std::size_t, Curve>>;

struct StepType {
    std::string_view name;
    Kind kind;
    std::size_t numbers;
};

constexpr std::array<StepType, 5> step_types{{{"translate", Kind::translate, 3},
                                              {"rotate", Kind::rotate, 4},
                                              {"scale", Kind::scale, 3},
                                              {"lookat", Kind::look_at, 9},
                                              {"matrix", Kind::matrix, 16}}};

/// The first number that a path's end selects: `.Y`, `(5)`, or a matrix's `(column)(row)`.
std::optional<std::size_t> first_selected(std::string_view selector) {
    constexpr std::array<std::string_view, 5> members{"", ".X", ".Y", ".Z", ".ANGLE"};
    if (const auto* const member = std::ranges::find(members, selector); member != members.end()) {
        return std::max<std::ptrdiff_t>(member - members.begin() - 1, 0);
    }
    std::size_t index = 0;
    for (std::size_t stride = 1; selector.starts_with('('); stride *= 4) {
        const std::size_t close = selector.find(')');
        const auto number = parse_number<std::uint16_t>(selector.substr(1, close - 1));
        if (!number || close == std::string_view::npos) {
            return std::nullopt;
        }
        index += stride * *number;
        selector.remove_prefix(close + 1);
    }
    return selector.empty() ? std::optional(index) : std::nullopt;
}

/// COLLADA 1.5 has attributes for it, and Maya's exporters an extra.
Curve::Beyond beyond_of(Element sampler, const std::string& side) {
    using Mode = Curve::Beyond::Mode;
    static const std::map<std::string_view, Mode> modes{{"GRADIENT", Mode::slope},
                                                        {"LINEAR", Mode::slope},
                                                        {"CYCLE", Mode::repeat},
                                                        {"OSCILLATE", Mode::mirror},
                                                        {"CYCLE_RELATIVE", Mode::accumulate}};
    const Element extra = sampler.parent().find_node([&](Element one) { return is_a(one, side + "_infinity"); });
    const auto found =
        modes.find(trimmed(sampler.attribute((side + "_behavior").c_str()).as_string(extra.text().get())));
    return {found != modes.end() ? found->second : Mode::hold};
}

/// The handle of `key` on the side of `neighbour`. A tangent is a time and a value, or in older files only a value. It
/// is the handle's position for BEZIER, and for HERMITE the rate of change over the whole interval between the keys.
Vec2d handle_from(std::span<const double> tangent, bool is_hermite, const Curve::Key& key,
                  const Curve::Key& neighbour) {
    MOTE_ASSERT(tangent.size() == 1 || tangent.size() == 2);
    const double third = (neighbour.time - key.time) / 3;
    const auto offset = [&](double given, double own) {
        return is_hermite ? given / (third < 0 ? -3 : 3) : given - own;
    };
    return {tangent.size() == 2 ? offset(tangent.front(), key.time) : third, offset(tangent.back(), key.value)};
}

TransformStep rest_step(Element element, const StepType& type) {
    TransformStep step{type.kind};
    for (const double number : numbers_in(element)) {
        step.numbers.push_back({number});
    }
    if (step.numbers.size() != type.numbers) {
        throw InputError("{}: its <{}> has {} numbers", location_of(element), type.name, step.numbers.size());
    }
    return step;
}

class ClipReader {
public:
    ClipReader(const Document& document, const aiScene& scene, Model& model, Assets& assets)
        : document_(document), scene_(scene), model_(model), assets_(assets) {}

    /// With no clips stated, all animations play together.
    void read() {
        bool has_clips = false;
        for (const Element library : document_.root().children("library_animation_clips")) {
            for (const Element stated : library.children("animation_clip")) {
                std::vector<Element> animations;
                for (const Element instance : stated.children("instance_animation")) {
                    animations.push_back(document_.linked(instance, "url"));
                }
                add_clip(stated, animations);
                has_clips = true;
            }
        }
        std::vector<Element> all;
        for (const Element library : document_.root().children("library_animations")) {
            for (const Element animation : library.children("animation")) {
                all.push_back(animation);
            }
        }
        if (!has_clips) {
            add_clip(all.size() == 1 ? all.front() : Element(), all);
        }
    }

private:
    /// A curve for each number of the output.
    std::vector<Curve> read_sampler(Element sampler) const {
        const std::vector<double> times = numbers_of_source(document_.input(sampler, "INPUT"));
        const std::vector<double> values = numbers_of_source(document_.input(sampler, "OUTPUT"));
        if (times.empty() ? !values.empty() : values.empty() || values.size() % times.size() != 0) {
            throw InputError("{}: it has {} times and {} values", location_of(sampler), times.size(), values.size());
        }
        std::vector<Curve> curves(times.empty() ? 0 : values.size() / times.size(),
                                  {0, {}, beyond_of(sampler, "pre"), beyond_of(sampler, "post")});
        for (std::size_t index = 0; index < values.size(); ++index) {
            curves[index % curves.size()].keys.push_back({times[index / curves.size()], values[index]});
        }
        shape_curves(sampler, curves);
        if (!std::ranges::all_of(curves, &Curve::is_sound)) {
            throw InputError("{}: its times fall, or a key is not a finite number", location_of(sampler));
        }
        return curves;
    }

    void shape_curves(Element sampler, std::span<Curve> curves) const {
        const std::vector<std::string_view> names =
            words(document_.input(sampler, "INTERPOLATION").child("Name_array").text().get());
        const std::vector<double> in = numbers_of_source(document_.input(sampler, "IN_TANGENT"));
        const std::vector<double> out = numbers_of_source(document_.input(sampler, "OUT_TANGENT"));
        std::set<std::string> unknown;
        for (std::size_t column = 0; column < curves.size() && !names.empty(); ++column) {
            std::vector<Curve::Key>& keys = curves[column].keys;
            const std::size_t count = keys.size() * curves.size();
            const bool has_tangents = in.size() == out.size() && (in.size() == count || in.size() == 2 * count);
            const auto tangent = [&, size = in.size() / count](std::span<const double> all, std::size_t key) {
                return all.subspan((key * curves.size() + column) * size, size);
            };
            for (std::size_t key = 0; key + 1 < keys.size(); ++key) {
                const std::string_view name = names[std::min(key, names.size() - 1)];
                const bool is_cubic = name == "BEZIER" || name == "HERMITE";
                if (name == "STEP") {
                    keys[key].shape = Curve::Shape::hold;
                } else if (is_cubic && has_tangents) {
                    keys[key].shape = Curve::Shape::bezier;
                    keys[key].out = handle_from(tangent(out, key), name == "HERMITE", keys[key], keys[key + 1]);
                    keys[key + 1].in = handle_from(tangent(in, key + 1), name == "HERMITE", keys[key + 1], keys[key]);
                } else if (name != "LINEAR" && curves[column].varies()) {
                    unknown.insert(fmt::format("{} keys{}", name, is_cubic ? " lack tangents, and" : ""));
                }
            }
        }
        for (const std::string& what : unknown) {
            assets_.complain(fmt::format("{}: its {} are joined by straight lines", location_of(sampler), what));
        }
    }

    /// The element that a path leads to, and the rest of the path. Ids may hold dots, so the longest name wins.
    std::pair<Element, std::string_view> follow(std::string_view path) const {
        Element at;
        std::string_view rest;
        for (const std::string_view part : split(path, '/')) {
            const auto named = [&](std::string_view name) {
                const Element below = at.find_node([&](Element one) { return attribute(one, "sid") == name; });
                const Element child = at.find_child([&](Element one) { return attribute(one, "sid") == name; });
                return !child.empty() ? child : !below.empty() ? below : document_.with_id(name);
            };
            std::string_view name = part.substr(0, part.find('('));
            name = named(name).empty() ? name.substr(0, name.rfind('.')) : name;
            at = name.empty() ? Element() : named(name);
            rest = part.substr(name.size());
            if (at.empty()) {
                break;
            }
        }
        return {is_a(at, "float_array") ? at.parent() : at, rest};
    }

    void add_channel(Element channel, Take& take) const {
        const std::string_view path = attribute(channel, "target");
        const auto [element, selector] = follow(path);
        for (Element above = element; !above.empty(); above = above.parent()) {
            if (is_a(above, "camera") || is_a(above, "light")) {
                return;
            }
        }
        std::vector<Curve> curves = read_sampler(document_.linked(channel, "source"));
        const auto* const type = std::ranges::find(step_types, element.name(), &StepType::name);
        std::size_t width = type != step_types.end() ? type->numbers : 0;
        if (is_a(element.parent(), "morph") &&
            element == document_.input(element.parent().child("targets"), "MORPH_WEIGHT")) {
            width = numbers_of_source(element).size();
        }
        const std::optional<std::size_t> first = first_selected(selector);
        if (first && *first + curves.size() <= width) {
            for (std::size_t index = 0; index < curves.size(); ++index) {
                take[element][*first + index] = std::move(curves[index]);
            }
        } else if (std::ranges::any_of(curves, &Curve::varies)) {
            assets_.complain(
                fmt::format("the animation of \"{}\" is left out: {}", path,
                            element.empty() ? "there is no such element" : "it is no transform or weight"));
        }
    }

    void add_channels(Element animation, Take& take) const {
        animation.find_node([&](Element element) {
            if (is_a(element, "channel")) {
                add_channel(element, take);
            }
            return false;
        });
    }

    TransformStep step_from(Element element, const StepType& type, const Take& take) const {
        TransformStep step = rest_step(element, type);
        if (const auto driven = take.find(element); driven != take.end()) {
            for (const auto& [index, curve] : driven->second) {
                step.numbers[index] = curve;
            }
        }
        if (type.kind != Kind::matrix) {
            return step;
        }
        const auto shares_keys = [&](const Curve& curve) {
            return !curve.keys.empty() &&
                   std::ranges::equal(curve.keys, step.numbers[0].keys, {}, &Curve::Key::time, &Curve::Key::time);
        };
        step.kind = std::ranges::all_of(step.numbers, shares_keys) ? Kind::poses : Kind::matrix;
        if (std::ranges::any_of(std::span(step.numbers).last(4), &Curve::varies)) {
            assets_.complain(
                fmt::format("{}: the animation of its matrix's last row is left out", location_of(element)));
        }
        return step;
    }

    /// Assimp names a node by its id, or else its sid, and repeats it wherever it is instanced.
    void add_motions(Element node, const Take& take, Clip& clip) const {
        Motion motion;
        for (const Element child : node.children()) {
            const auto* const type = std::ranges::find(step_types, child.name(), &StepType::name);
            if (type != step_types.end()) {
                motion.steps.push_back(step_from(child, *type, take));
            } else if (is_a(child, "skew")) {
                assets_.complain(fmt::format("{}: its <skew> is left out", location_of(node)));
            }
        }
        const std::string_view name = attribute(node, attribute(node, "id").empty() ? "sid" : "id");
        for (motion.node = 1; motion.node < model_.nodes.size(); ++motion.node) {
            if (model_.nodes[motion.node].name == name) {
                clip.motions.push_back(motion);
            }
        }
    }

    void add_weights(Element morph, const std::map<std::size_t, Curve>& curves, Clip& clip) const {
        for (const std::size_t node : document_.nodes_of(morph, scene_, model_)) {
            for (const auto& [target, curve] : curves) {
                clip.weights.push_back({node, target, curve});
            }
        }
    }

    /// `stated` may give a name, a start and an end.
    void add_clip(Element stated, std::span<const Element> animations) {
        Take take;
        for (const Element animation : animations) {
            add_channels(animation, take);
        }
        Clip clip{std::string(attribute(stated, attribute(stated, "name").empty() ? "id" : "name"))};
        clip.name = clip.name.empty() ? std::to_string(model_.clips.size()) : clip.name;
        std::set<Element> moved;
        for (const auto& [element, curves] : take) {
            if (is_a(element.parent(), "morph")) {
                add_weights(element.parent(), curves, clip);
            } else if (moved.insert(element.parent()).second) {
                add_motions(element.parent(), take, clip);
            }
            for (const auto& [index, curve] : curves) {
                clip.end = std::max(clip.end, curve.keys.back().time);
            }
        }
        clip.start = stated.attribute("start").as_double();
        const double end = stated.attribute("end").as_double();
        clip.end = end > clip.start ? end : std::max(clip.end, clip.start);
        if (!take.empty()) {
            model_.clips.push_back(std::move(clip));
        }
    }

    const Document& document_;
    const aiScene& scene_;
    Model& model_;
    Assets& assets_;
};

}  // namespace

void place_nodes(const Document& document, Model& model) {
    // Up to here, a float holds a translation to a thousandth of a unit.
    constexpr double farthest_float = 0x1p14;
    std::multimap<std::string_view, std::size_t> by_name;
    for (std::size_t node = 1; node < model.nodes.size(); ++node) {
        by_name.emplace(model.nodes[node].name, node);
    }
    std::vector<bool> is_hidden(model.nodes.size());
    for (const Element element : document.nodes()) {
        for (auto [at, end] = by_name.equal_range(attribute(element, "id")); at != end; ++at) {
            const Element visibility =
                element.child("extra").find_node([](Element one) { return is_a(one, "visibility"); });
            is_hidden[at->second] = !visibility.text().as_bool(true);
            std::optional<Affine>& matrix = model.nodes[at->second].matrix;
            if (!matrix || largest(abs(matrix->origin)) < farthest_float || !element.child("skew").empty()) {
                continue;
            }
            Motion motion;
            for (const Element child : element.children()) {
                if (const auto* const type = std::ranges::find(step_types, child.name(), &StepType::name);
                    type != step_types.end()) {
                    motion.steps.push_back(rest_step(child, *type));
                }
            }
            matrix->origin = motion.at(0).origin;
        }
    }
    hide_subtrees(model, is_hidden);
}

void add_clips(const Document& document, const aiScene& scene, Model& model, Assets& assets) {
    ClipReader(document, scene, model, assets).read();
}

}  // namespace mote::collada
