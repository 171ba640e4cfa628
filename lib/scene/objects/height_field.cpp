// The height field object: a regular grid of triangles, with heights from an image or from fractal noise.
#include "collision/mesh_geometry.h"
#include "image/image_reader.h"
#include "mesh/primitives.h"
#include "simd/noise.h"
#include "world/object.h"

namespace mote {
namespace {

class HeightField final : public Object {
    void declare_own(Parameters& parameters) override {
        parameters.add(
            "file", file_,
            About{"An image whose green channel is the height, with its top row at -z."}.otherwise("hills of noise"));
        parameters.add("size", size_,
                       {"The terrain's extent in x, its height where the image is white, and its extent in z.", "m",
                        above(0), VectorForm::uniform});
        parameters.add(
            "hills", hills_,
            {"About how many hills fit across the terrain, when there is no `file`.", "", between(0.1, 200)});
        parameters.add("seed", seed_, {"Random seed of the hills, when there is no `file`."});
    }

    /// The heights, in the green channel. Rows run from -z to +z, and columns from -x to +x.
    Image heights() const {
        if (file_) {
            return file_->location.locate_errors([&] { return read_image_values(file_->path); });
        }
        const int side = std::clamp(static_cast<int>(32 * hills_), 32, 1024);
        Column3 points(static_cast<std::size_t>(side) * side);
        for (int index = 0; index < side * side; ++index) {
            points.set(index, Vec3i{index % side, 0, index / side}.as<float>() / static_cast<float>(side));
        }
        Image image({side, side});
        std::ranges::transform(even_noise(points, {1 / hills_, 3, 0.35F, {static_cast<std::uint64_t>(seed_)}}),
                               image.pixels.begin(), [](float height) { return Rgba{Vec3::all(height), 1}; });
        return image;
    }

    ObjectBody load(const ObjectContext& /*context*/) const override {
        const Image image = heights();
        if (std::min(image.size.x, image.size.y) < 2) {
            file_->location.fail("a height field needs at least 2 by 2 pixels");
        }
        const auto width = static_cast<std::uint32_t>(image.size.x);
        Part part;
        std::vector<Vec2> uvs;
        for (int z = 0; z < image.size.y; ++z) {
            for (int x = 0; x < image.size.x; ++x) {
                const auto across = [](int index, int count) {
                    return static_cast<float>(index) / static_cast<float>(count - 1) - 0.5F;
                };
                const auto here = static_cast<std::uint32_t>(part.positions.size());
                part.positions.push_back(
                    size_ * Vec3{across(x, image.size.x), image.at(x, z).color.y, across(z, image.size.y)});
                uvs.push_back({0.5F + across(x, image.size.x), 0.5F - across(z, image.size.y)});
                if (x > 0 && z > 0) {
                    part.triangles.push_back({here - width - 1, here - 1, here});
                    part.triangles.push_back({here - width - 1, here, here - width});
                }
            }
        }
        Mesh drawn = smooth_mesh(part.positions, part.triangles);
        drawn.parts[0].uv_sets = {uvs};
        const Playback still{std::make_shared<Model>(model_of({{Material{}}, {std::move(part)}}))};
        still.model->validate();
        return {[still] { return make_mesh_geometry(still); }, still, [drawn] { return drawn; }};
    }

    std::optional<FileName> file_;
    Vec3 size_{10, 1, 10};
    float hills_ = 4;
    int seed_ = 0;
};

}  // namespace

TypeEntry<Object> height_field_object() {
    return type_entry<Object, HeightField>("height_field", "Terrain centred on its origin, rising from y = 0.");
}

}  // namespace mote
