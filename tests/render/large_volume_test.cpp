#include <gmock/gmock.h>

#include "gl/context.h"
#include "gl/objects.h"
#include "render/volumes/brick_atlas.h"
#include "support/pictures.h"
#include "support/support.h"

namespace mote {
namespace {

using namespace test;

/// Of 1,331 blocks, no two alike.
Frame frame_of_uneven_smoke() {
    VolumeInstance fog = smoke({-40, -40, -40}, {80, 80, 80}, 0.03F);
    VoxelShape shape = *fog.voxels;
    Random random({}, 0);
    for (float& density : shape.add("density", 1.F)) {
        density *= random.uniform();
    }
    fog.voxels = std::make_shared<VoxelShape>(std::move(shape));
    Frame frame = frame_of();
    frame.volumes = {fog};
    return frame;
}

constexpr std::size_t block_bytes = sizeof(Rgba) * 9 * 9 * 9;

TEST(LargeVolumes, SplitIntoPagesAndBandsTheyDrawTheSame) {
    Frame frame = frame_of_uneven_smoke();
    frame.size = {601, 403};
    const Image whole = draw(frame);
    ASSERT_GT(whole.at(300, 200).alpha, 0.5);
    // Eleven pages, and three bands.
    EXPECT_LT(
        largest_difference(
            draw(frame, {.splatter = Device::cpu, .renderer = Device::gl, .texture_bytes = 128 * block_bytes}), whole),
        1e-4);
}

TEST(LargeVolumes, TheDriverTakesTheLargestPageSlicesAndTarget) {
    constexpr int across = BrickAtlas::blocks_across;
    constexpr int odd_side = 221;
    constexpr Vec2i largest_target{16384, 8128};
    static_assert(gl::fits_software_target(largest_target) && !gl::fits_software_target(largest_target + Vec2i{0, 1}));
    const gl::Context context(gl::Backend::osmesa);
    const int layers = BrickAtlas(gl::max_texture_bytes).blocks_per_page() / across / across;
    const auto slices = static_cast<int>(gl::max_texture_bytes / sizeof(Rgba) / odd_side / odd_side);
    EXPECT_NO_THROW(gl::Texture(context.api(), 0).fill(9 * Vec3i{layers, across, across}, nullptr));
    EXPECT_NO_THROW(gl::Texture(context.api(), 0).fill_layers({odd_side, odd_side, slices}, nullptr));
    EXPECT_NO_THROW(gl::Target(context.api(), largest_target));
}

TEST(LargeVolumes, MoreBricksThanAllPagesHoldAreRefusedForThatCause) {
    Frame frame = frame_of_uneven_smoke();
    frame.volumes.push_back(frame.volumes.front());
    EXPECT_THAT(error_of([&] { draw(frame, {.splatter = Device::cpu, .texture_bytes = 128 * block_bytes}); }),
                testing::HasSubstr("may fill 1536 bricks"));
}

}  // namespace
}  // namespace mote
