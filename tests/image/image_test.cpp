#include <gmock/gmock.h>

#include "image/image_reader.h"
#include "image/image_writer.h"
#include "image/texture.h"
#include "os/parallel.h"
#include "support/support.h"

namespace mote {
namespace {

Image round_trip(const Image& image, const Path& name, Precision precision = Precision::half) {
    const test::Scratch scratch;
    return read_image(scratch.write(name, encode_image(image, name, {precision})));
}

TEST(Images, FloatExrKeepsEveryBitAndNoDate) {
    Image image({3, 2}, {{0.123456F, 70000, 0}, 0.25F});
    image.at(2, 0) = {{5, 0, 0}, 0};
    EXPECT_EQ(round_trip(image, "a.exr", Precision::full), image);
    EXPECT_EQ(round_trip(image, "a.exr").at(0, 0).color.y, 65504);
    EXPECT_THAT(encode_image(image, "a.exr"), testing::Not(testing::ContainsRegex("20[0-9][0-9]:")));
}

TEST(Images, PngRoundsToTheNearestSrgbLevel) {
    Image image({255, 2});
    for (int level = 0; level < 255; ++level) {
        image.at(level, 0) = {Vec3::all(linear_from_srgb((static_cast<float>(level) + 0.49F) / 255)), 1};
        image.at(level, 1) = {Vec3::all(linear_from_srgb((static_cast<float>(level) + 0.51F) / 255)), 1};
    }
    const Image back = round_trip(image, "a.png");
    for (int level = 0; level < 255; ++level) {
        ASSERT_NEAR(srgb_from_linear(back.at(level, 0).color.x) * 255, level, 0.01);
        ASSERT_NEAR(srgb_from_linear(back.at(level, 1).color.x) * 255, level + 1, 0.01);
    }
}

TEST(Images, PngIsNotPremultipliedAndKeepsAddedLight) {
    const Texture straight = Texture::decode(encode_image(Image({1, 1}, {{0.2F, 0, 0}, 0.2F}), "a.png"), "no name");
    EXPECT_EQ(straight.sample({0.5, 0.5}, {}), (Rgba{{1, 0, 0}, 0.2F}));
    EXPECT_NEAR(round_trip(Image({1, 1}, {{0.4F, 0.1F, 0}, 0}), "a.png").at(0, 0).color.y, 0.1, 0.003);
}

TEST(Images, ADamagedFileIsNamed) {
    const std::string bytes = encode_image(Image({64, 64}, opaque_white), "a.png");
    EXPECT_THAT(test::error_of([&] { Texture::decode(bytes.substr(0, 70), "cut.png"); }),
                testing::StartsWith("cut.png: cannot read"));
}

/// A JPEG with an ICC profile of 200 empty tags, whose names are those of no other `number`.
std::string jpeg_with_profile(std::string jpeg, std::size_t number) {
    constexpr std::size_t tags = 200;
    constexpr std::size_t size = 132 + 12 * tags + 8;
    const auto big_endian = [](std::size_t value) {
        return std::string{0, 0, static_cast<char>(value >> 8U), static_cast<char>(value)};
    };
    std::string profile = big_endian(size) + std::string(124, 0) + big_endian(tags);
    profile.replace(36, 4, "acsp");
    for (std::size_t tag = 0; tag < tags; ++tag) {
        profile += fmt::format("{:04x}", tags * number + tag) + big_endian(size - 8) + big_endian(8);
    }
    profile += "none" + big_endian(0);
    return jpeg.insert(2,
                       "\xff\xe2" + big_endian(size + 16).substr(2) + std::string("ICC_PROFILE\0\1\1", 14) + profile);
}

// OpenImageIO 2.4 adds the name of each tag to a table that all threads share.
TEST(Images, ManyWithProfilesAreReadAtOnce) {
    const std::string jpeg = encode_image(Image({8, 8}, opaque_white), "a.jpg");
    std::vector<float> reds(300);
    with_threads(4, [&] {
        parallel_for(reds.size(), [&](std::size_t number) {
            reds[number] = Texture::decode(jpeg_with_profile(jpeg, number), "a.jpg").sample({}, {}).color.x;
        });
    });
    EXPECT_THAT(reds, testing::Each(1));
}

TEST(Texture, KeptAsBytesIsTheSameAsFromLinearPixels) {
    Image image({13, 6});
    for (std::size_t index = 0; index < image.pixels.size(); ++index) {
        const float value = static_cast<float>(index * 37 % 78) / 78;
        image.pixels[index] = premultiplied({{value, 1 - value, value * value}, 1 - value / 2});
    }
    for (const char* name : {"a.png", "a.jpg"}) {
        const std::string bytes = encode_image(image, name);
        const Texture kept = Texture::decode(bytes, name);
        const Texture widened =
            Texture::from_rows([&](const RowSink& sink) { decode_image(bytes, name, {}, {sink.begin, sink.row}); });
        EXPECT_EQ(kept.is_opaque(), widened.is_opaque());
        for (int step = 0; step < 400; ++step) {
            const Vec2d uv{0.0171 * step - 2, 0.113 * step};
            ASSERT_EQ(kept.sample(uv, {}, step % 4), widened.sample(uv, {}, step % 4)) << name << step;
        }
    }
}

TEST(Texture, WrapsFiltersAndAverages) {
    const Texture texture({2, 1}, {{{0, 0, 0}, 1}, opaque_white});
    const auto red = [&](double u, Wrap wrap) { return texture.sample({u, 0.5}, {wrap}).color.x; };
    EXPECT_EQ(red(0.375, Wrap::repeat), 0.25);
    EXPECT_EQ(red(-1.75, Wrap::repeat), 0);
    EXPECT_EQ(red(1.25, Wrap::clamp), 1);
    EXPECT_EQ(red(1.25, Wrap::mirror), 1);
    EXPECT_EQ(red(1.75, Wrap::mirror), 0);
    EXPECT_EQ(texture.sample({0.49, 0.5}, {.nearest = true}).color.x, 0);
    EXPECT_NEAR(texture.sample({0.1, 0.5}, {}, 1).color.x, 0.5, 1e-4);
}

}  // namespace
}  // namespace mote
