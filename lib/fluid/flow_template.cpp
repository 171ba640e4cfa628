// The paper blends a template into the pressure at each iteration of the solver, which conjugate gradients do not
// survive. The fixed point of that blending is the solution of  -∇²p + pin (p - template) = -∇·u,  and so that is
// solved.
#include "fluid/flow_template.h"

#include "core/math.h"
#include "core/text.h"
#include "fluid/terms.h"
#include "image/texture.h"

namespace mote {
namespace {

constexpr float middle_level = 128.F / 255;
constexpr float half_range = 127.F / 255;

/// By file name.
std::map<std::string, std::vector<unsigned char>> shipped_templates() {
    return {
#include "templates.inc"
    };
}

Vec2 value_at(const FlowTemplate& pattern, Vec3 place) {
    const auto along = [](float share, int size) {
        return std::clamp((share + 1) / 2 * static_cast<float>(size) - 0.5F, 0.F, static_cast<float>(size - 1));
    };
    const Vec2 texel{along(place.x, pattern.size.x), along(place.y, pattern.size.y)};
    const Vec2i low{static_cast<int>(texel.x), static_cast<int>(texel.y)};
    const auto in_row = [&](int y) {
        const Vec2* const row = &pattern.values[static_cast<std::size_t>(y) * pattern.size.x];
        return mix(row[low.x], row[std::min(low.x + 1, pattern.size.x - 1)], texel.x - static_cast<float>(low.x));
    };
    return mix(in_row(low.y), in_row(std::min(low.y + 1, pattern.size.y - 1)), texel.y - static_cast<float>(low.y));
}

/// e^(-3 r²), lowered to meet 0 at a radius of 1.
float edge_weight(float radius_squared) {
    constexpr int steps = 256;
    static const std::array<float, steps + 2> table = [] {
        std::array<float, steps + 2> weights{};
        for (int step = 0; step < steps; ++step) {
            weights[step] =
                (exponential(-3.F * static_cast<float>(step) / steps) - exponential(-3)) / (1 - exponential(-3));
        }
        return weights;
    }();
    const float place = std::min(radius_squared, 1.F) * steps;
    const auto below = static_cast<int>(place);
    return mix(table[below], table[below + 1], place - static_cast<float>(below));
}

}  // namespace

Quantity FlowTemplate::quantity_in(const std::string& name) {
    const std::string kind = extension_of(Path(name).stem());
    if (kind != ".pressure" && kind != ".velocity") {
        throw InputError("{}: a template's name says what it holds, as in swirl.velocity.png or hole.pressure.png",
                         name);
    }
    return kind == ".pressure" ? Quantity::pressure : Quantity::velocity;
}

FlowTemplate FlowTemplate::decode(std::string_view bytes, const std::string& name) {
    const Quantity quantity = quantity_in(name);
    const Texture texture = Texture::decode(bytes, name);
    FlowTemplate pattern{quantity, texture.size()};
    for (int y = 0; y < pattern.size.y; ++y) {
        for (int x = 0; x < pattern.size.x; ++x) {
            const Rgba texel =
                texture.sample({(x + 0.5) / pattern.size.x, (y + 0.5) / pattern.size.y}, {.nearest = true});
            const Vec3 levels = srgb_from_linear(texel.color);
            pattern.values.push_back(texel.alpha *
                                     (quantity == Quantity::pressure
                                          ? Vec2{levels.y - levels.x, 0}
                                          : 1 / half_range * Vec2{levels.x - middle_level, levels.y - middle_level}));
        }
    }
    return pattern;
}

FlowTemplate FlowTemplate::read(const Json& name) {
    if (Path(name.string()).has_extension()) {
        const auto file = read_settings<FileName>(name);
        return file.place.blame([&] { return decode(read_file(file.path), file.path.string()); });
    }
    std::vector<std::string> known;
    for (const auto& [file, bytes] : shipped_templates()) {
        known.push_back(file.substr(0, file.find('.')));
        if (known.back() == name.string()) {
            return decode({reinterpret_cast<const char*>(bytes.data()), bytes.size()}, file);
        }
    }
    name.place.fail("unknown template \"{}\"; {}", name.string(), suggestion(name.string(), known));
}

Image FlowTemplate::picture() const {
    float most = 1e-30F;
    for (const Vec2 value : values) {
        most = std::max(most, length(Vec3{value.x, value.y, 0}));
    }
    Image image(size);
    for (int index = 0; index < size.x * size.y; ++index) {
        const Vec2 value = 1 / most * values[index];
        const Vec3 levels = quantity == Quantity::pressure
                                ? max(Vec3{-value.x, value.x, 0}, Vec3{})
                                : Vec3::all(middle_level) + half_range * Vec3{value.x, value.y, 0};
        image.at(index % size.x, size.y - 1 - index / size.x) = {linear_from_srgb(levels), 1};
    }
    return image;
}

Stamp::Stamp(const FlowTemplate& pattern, const Affine& domain_from_template, Vec3i domain, int axes)
    : is_pressure_(pattern.quantity == Quantity::pressure),
      radius_(static_cast<float>(domain_from_template.mean_scale())) {
    // Firm enough that the middle has most of the template's pressure, at any resolution.
    const float firmness = 24 / (radius_ * radius_);
    const Affine inverse = domain_from_template.inverse();
    const Vec3d center = domain_from_template.origin - Vec3d::all(0.5);
    const auto cell_at = [&](Vec3d place) {
        return floor(min(max(place, Vec3d::all(-1)), (domain - Vec3i::all(1)).as<double>())).as<int>();
    };
    const Vec3i low = cell_at(center - Vec3d::all(radius_)) + Vec3i::all(1);
    const Vec3i high = cell_at(center + Vec3d::all(radius_));
    const Vec3 step = inverse.x.as<float>();
    const Vec3 right = domain_from_template.x.as<float>() / radius_;
    const Vec3 up = domain_from_template.y.as<float>() / radius_;
    for (int z = axes == 2 ? 0 : low.z; z <= (axes == 2 ? 0 : high.z); ++z) {
        for (int y = low.y; y <= high.y; ++y) {
            Span span{{low.x, y, z}, 0, values_[0].size()};
            Vec3 place = inverse.point(span.first.as<float>() + Vec3::all(0.5F));
            for (int x = low.x; x <= high.x; ++x, place += step) {
                const float weight = edge_weight(dot(place, place));
                if (weight <= 0) {
                    span.first.x += span.count == 0 ? 1 : 0;
                    continue;
                }
                const Vec2 value = value_at(pattern, place);
                const float pin = firmness * weight * std::abs(value.x);
                const Vec3 parts =
                    is_pressure_ ? Vec3{pin, pin * value.x, 0} : weight * (value.x * right + value.y * up);
                for (int part = 0; part < (is_pressure_ ? 2 : axes); ++part) {
                    values_[part].push_back(parts[part]);
                }
                ++span.count;
            }
            spans_.push_back(span);
        }
    }
    for (std::vector<float>& values : values_) {
        values.resize(values.size() + widest_lanes);
    }
}

void Stamp::press(float strength, Scale scale, float seconds, Vec3i origin, FluidState& state) const {
    const Layout& layout = state.layout;
    const float* const factors =
        scale == Scale::none ? nullptr : (scale == Scale::dye ? state.density : state.temperature).data();
    state.is_pinned = state.is_pinned || is_pressure_;
    for (const Span& span : spans_) {
        const Vec3i first = span.first - origin;
        const int begin = std::max(-first.x, 0);
        const int end = layout.holds({0, first.y, first.z}) ? std::min(span.count, layout.size.x - first.x) : 0;
        const int index = layout.index(first);
        for (int part = 0; part < (is_pressure_ ? 2 : layout.axes); ++part) {
            // A pressure that falls to 0 over the radius pushes as hard as the force would.
            const float amount = !is_pressure_ ? strength : part == 0 ? 1 : strength * radius_ * seconds;
            Field& to = !is_pressure_ ? state.force[part] : part == 0 ? state.pin : state.expansion;
            if (begin < end) {
                add_scaled(amount, &values_[part][span.start + begin],
                           factors != nullptr ? factors + index + begin : nullptr, end - begin, &to[index + begin]);
            }
        }
    }
}

}  // namespace mote
