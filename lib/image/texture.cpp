#include "image/texture.h"

#include "image/image_reader.h"

namespace mote {
namespace {

constexpr float full_scale = 65535;

std::array<std::uint16_t, 4> pack(Rgba pixel) {
    const auto level = [](float value) {
        return static_cast<std::uint16_t>(value > 0 ? std::floor(std::min(value, 1.F) * full_scale + 0.5F) : 0);
    };
    return {level(pixel.color.x), level(pixel.color.y), level(pixel.color.z), level(pixel.alpha)};
}

int wrapped(double texel, int size, Wrap wrap) {
    if (texel >= 0 && texel < size) {
        return static_cast<int>(texel);
    }
    if (wrap == Wrap::clamp || !std::isfinite(texel)) {
        return texel > 0 ? size - 1 : 0;
    }
    const int period = wrap == Wrap::mirror ? 2 * size : size;
    const int within = (static_cast<int>(std::fmod(texel, period)) + period) % period;
    return within < size ? within : period - 1 - within;
}

}  // namespace

Texture::Texture(Vec2i size, const std::vector<Rgba>& pixels) : levels_{{size}} {
    for (const Rgba& pixel : pixels) {
        append(pixel);
    }
    build_pyramid();
}

Texture Texture::decode(std::string_view bytes, const std::string& name) {
    Texture texture;
    bool divide_by_alpha = false;
    const auto begin = [&](Vec2i size, bool is_premultiplied) {
        texture.levels_.push_back({size});
        texture.levels_.front().texels.reserve(static_cast<std::size_t>(size.x) * size.y);
        divide_by_alpha = is_premultiplied;
    };
    const auto add_row = [&](const std::vector<Rgba>& row) {
        for (const Rgba& pixel : row) {
            texture.append(divide_by_alpha && pixel.alpha > 0 ? Rgba{pixel.color / pixel.alpha, pixel.alpha} : pixel);
        }
    };
    decode_image(bytes, name, {begin, add_row});
    texture.build_pyramid();
    return texture;
}

void Texture::append(Rgba pixel) {
    opaque_ = opaque_ && pixel.alpha >= 1;
    levels_.front().texels.push_back(pack(pixel));
}

Rgba Texture::Level::at(int x, int y) const {
    const Texel& texel = texels[static_cast<std::size_t>(y) * size.x + x];
    const auto value = [&](int channel) { return static_cast<float>(texel[channel]) / full_scale; };
    return {{value(0), value(1), value(2)}, value(3)};
}

void Texture::build_pyramid() {
    while (levels_.back().size != Vec2i{1, 1}) {
        const Level& fine = levels_.back();
        Level coarse{{(fine.size.x + 1) / 2, (fine.size.y + 1) / 2}};
        coarse.texels.reserve(static_cast<std::size_t>(coarse.size.x) * coarse.size.y);
        for (int y = 0; y < fine.size.y; y += 2) {
            const int below = std::min(y + 1, fine.size.y - 1);
            for (int x = 0; x < fine.size.x; x += 2) {
                const int right = std::min(x + 1, fine.size.x - 1);
                const Rgba sum = fine.at(x, y) + fine.at(right, y) + fine.at(x, below) + fine.at(right, below);
                coarse.texels.push_back(pack(0.25F * sum));
            }
        }
        levels_.push_back(std::move(coarse));
    }
}

Rgba Texture::sample(Vec2d uv, const Sampler& sampler, int level) const {
    const Level& image = levels_[std::min<std::size_t>(level, levels_.size() - 1)];
    const auto column = [&](double x) { return wrapped(x, image.size.x, sampler.wrap_u); };
    const auto row = [&](double y) { return wrapped(y, image.size.y, sampler.wrap_v); };
    const double x = uv.x * image.size.x;
    const double y = (1 - uv.y) * image.size.y;
    if (sampler.nearest || !std::isfinite(x + y)) {
        return image.at(column(std::floor(x)), row(std::floor(y)));
    }
    const double left = std::floor(x - 0.5);
    const double top = std::floor(y - 0.5);
    const auto across = [&, x0 = column(left), x1 = column(left + 1)](int at_row) {
        return mix(image.at(x0, at_row), image.at(x1, at_row), static_cast<float>(x - 0.5 - left));
    };
    return mix(across(row(top)), across(row(top + 1)), static_cast<float>(y - 0.5 - top));
}

}  // namespace mote
