#include "fluid/solver/flow_template.h"

#include "base/text.h"
#include "image/image_settings.h"
#include "image/texture.h"
#include "io/vdb/vdb.h"
#include "os/memory_file.h"

namespace mote {
namespace {

constexpr float middle_level = 128.F / 255;
constexpr float half_range = 127.F / 255;

/// The bytes of the built-in templates, by file name.
std::map<std::string, std::vector<unsigned char>> shipped_templates() {
    return {
#include "templates.inc"
    };
}

float largest_value_of(std::span<const Vec3> values) {
    float maximum = 1e-30F;
    for (const Vec3 value : values) {
        maximum = std::max(maximum, length(value));
    }
    return maximum;
}

/// The smallest cube around the grid's active voxels becomes the template.
FlowTemplate template_of_grid(const VoxelShape& shape, Quantity quantity, const std::string& name) {
    constexpr int max_side = 256;
    const bool is_pressure = quantity == Quantity::pressure;
    const std::string_view grid = names_of(quantity)[static_cast<std::size_t>(quantity)];
    const std::vector<float>* const numbers = is_pressure ? shape.find<float>(grid) : nullptr;
    const std::vector<Vec3>* const vectors = is_pressure ? nullptr : shape.find<Vec3>(grid);
    if ((numbers == nullptr && vectors == nullptr) || shape.voxels.size() == 0) {
        throw InputError("{}: it has no voxels in a grid of {} called \"{}\"", name,
                         is_pressure ? "numbers" : "vectors", grid);
    }
    const Boxd bounds = shape.bounds();
    const int side = std::clamp(largest(shape.voxels.bounds().size()) + 1, 2, max_side);
    const Affine index_from_texel = shape.model_from_index.inverse() * Affine::translation(bounds.center()) *
                                    Affine::scaling(Vec3d::all(largest(bounds.size()) / side)) *
                                    Affine::translation(Vec3d::all(0.5 - side / 2.0));
    FlowTemplate pattern{quantity, Vec3i::all(side), std::vector<Vec3>(static_cast<std::size_t>(side) * side * side)};
    for (int texel = 0; Vec3 & value : pattern.values) {
        const Vec3d position =
            index_from_texel.point(Vec3i{texel % side, texel / side % side, texel / side / side}.as<double>());
        if (const std::int32_t voxel = shape.voxels.find(floor(position + Vec3d::all(0.5)).as<int>());
            voxel != VoxelSet::none) {
            value = is_pressure ? Vec3{(*numbers)[voxel], 0, 0} : (*vectors)[voxel];
        }
        if (!is_finite(value)) {
            throw InputError("{}: its grid \"{}\" holds a value that is not a number", name, grid);
        }
        ++texel;
    }
    std::ranges::for_each(pattern.values,
                          [top = largest_value_of(pattern.values)](Vec3& value) { value = value / top; });
    return pattern;
}

}  // namespace

Quantity FlowTemplate::quantity_in(const std::string& name) {
    const std::string kind = extension_of(Path(name).stem());
    if (kind != ".pressure" && kind != ".velocity") {
        throw InputError("{}: a template's name says what it holds, as in swirl.velocity.png or hole.pressure.vdb",
                         name);
    }
    return kind == ".pressure" ? Quantity::pressure : Quantity::velocity;
}

FlowTemplate FlowTemplate::decode(std::string_view bytes, const std::string& name) {
    const Quantity quantity = quantity_in(name);
    if (extension_of(name) == ".vdb") {
        return template_of_grid(read_shape(MemoryFile(bytes).path()), quantity, name);
    }
    const Texture texture = Texture::decode(bytes, name, ImageSettings::as_stored());
    FlowTemplate pattern{quantity, {texture.size().x, texture.size().y, 1}};
    for (int y = 0; y < pattern.size.y; ++y) {
        for (int x = 0; x < pattern.size.x; ++x) {
            const Rgba texel =
                texture.sample({(x + 0.5) / pattern.size.x, (y + 0.5) / pattern.size.y}, {.nearest = true});
            const Vec3 levels = srgb_from_linear(texel.color);
            pattern.values.push_back(
                texel.alpha * (quantity == Quantity::pressure
                                   ? Vec3{levels.y - levels.x, 0, 0}
                                   : 1 / half_range * Vec3{levels.x - middle_level, levels.y - middle_level, 0}));
        }
    }
    return pattern;
}

FlowTemplate FlowTemplate::read(const Json& name) {
    if (Path(name.string()).has_extension()) {
        const auto file = read_settings<FileName>(name);
        const std::string path = file.path.string();
        return file.location.locate_errors([&] {
            return extension_of(path) == ".vdb" ? template_of_grid(read_shape(path), quantity_in(path), path)
                                                : decode(read_file(path), path);
        });
    }
    std::vector<std::string> known;
    for (const auto& [file, bytes] : shipped_templates()) {
        known.push_back(file.substr(0, file.find('.')));
        if (known.back() == name.string()) {
            return decode({reinterpret_cast<const char*>(bytes.data()), bytes.size()}, file);
        }
    }
    name.location.fail("unknown template \"{}\"; {}", name.string(), suggestion(name.string(), known));
}

VoxelShape FlowTemplate::voxels() const {
    std::vector<Brick> bricks;
    add_full_bricks({{}, size - Vec3i::all(1)}, bricks);
    // It reaches from -1 to 1.
    VoxelShape shape{
        Affine::translation(Vec3d::all(1.0 / size.x - 1)) * Affine::scaling(Vec3d::all(2.0 / size.x)),
        VoxelSet(std::move(bricks)).filtered([&](std::size_t, Vec3i cell) { return smallest(size - cell) > 0; })};
    const float maximum = largest_value_of(values);
    for (const Vec3i cell : shape.voxels.cells()) {
        // Nothing outside the ball is used, and fewer digits make a smaller file.
        constexpr float levels = 256;
        const bool is_used = length(shape.model_from_index.point(cell.as<double>())) < 1 + 2.0 / size.x;
        const Vec3 value =
            is_used ? floor(levels / maximum * values[(cell.z * size.y + cell.y) * size.x + cell.x] + Vec3::all(0.5F)) /
                          levels
                    : Vec3{};
        quantity == Quantity::pressure ? shape.scalars["pressure"].push_back(value.x)
                                       : shape.vectors["velocity"].push_back(value);
    }
    return shape;
}

Image FlowTemplate::picture() const {
    const float maximum = largest_value_of(values);
    Image image({size.x, size.y});
    for (int index = 0; index < size.x * size.y; ++index) {
        const Vec3 value = 1 / maximum * values[index];
        const Vec3 levels = quantity == Quantity::pressure
                                ? max(Vec3{-value.x, value.x, 0}, Vec3{})
                                : Vec3::all(middle_level) + half_range * Vec3{value.x, value.y, 0};
        image.at(index % size.x, size.y - 1 - index / size.x) = {linear_from_srgb(levels), 1};
    }
    return image;
}

}  // namespace mote
