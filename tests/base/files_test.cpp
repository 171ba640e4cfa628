#include "os/files.h"

#include <gmock/gmock.h>

#include <atomic>
#include <set>
#include <thread>

#include "os/frames.h"
#include "os/parallel.h"
#include "simd/simd.h"
#include "support/support.h"

namespace mote {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

TEST(Frames, ReadsEveryForm) {
    EXPECT_THAT(parse_frames("7"), ElementsAre(7));
    EXPECT_THAT(parse_frames("1-6x2"), ElementsAre(1, 3, 5));
    EXPECT_THAT(parse_frames("9, 1-7:3,4"), ElementsAre(1, 4, 7, 9));
}

TEST(Frames, RefusesNonsense) {
    for (const char* list : {"", "a", "1-", "--3", "5-1", "1-5x0", "1,,2", "1.5", "0-9999999", "99999999999", "3x2"}) {
        EXPECT_THROW(parse_frames(list), InputError) << list;
    }
}

TEST(FramePattern, FillsTheFileNameOnly) {
    EXPECT_EQ(FramePattern("a#b/f.###.png").path(7), "a#b/f.007.png");
    EXPECT_EQ(FramePattern("#.png").path(1001), "1001.png");
    EXPECT_EQ(FramePattern("f.%04d.exr").path(12), "f.0012.exr");
    EXPECT_EQ(FramePattern("f%d.exr").path(12), "f12.exr");
    EXPECT_FALSE(FramePattern("take#2/100%.png").has_number());
}

TEST(Files, AReaderNeverSeesPartOfAFile) {
    const test::Scratch scratch;
    const std::array<std::string, 2> versions{std::string(1 << 20, 'a'), std::string(1 << 20, 'b')};
    const Path path = scratch.write("new/file", versions[0]);
    std::atomic<bool> done = false;
    const std::jthread writer([&] {
        for (int pass = 0; pass < 50; ++pass) {
            write_file(path, versions[pass % 2]);
        }
        done = true;
    });
    while (!done) {
        const std::string seen = read_file(path);
        ASSERT_TRUE(seen == versions[0] || seen == versions[1]);
    }
}

TEST(Files, AFailedWriteLeavesNothingBehind) {
    const test::Scratch scratch;
    scratch.write("folder/inside", "x");
    EXPECT_THAT(test::error_of([&] { write_file(scratch / "folder", "y"); }), HasSubstr("folder: cannot write"));
    EXPECT_THAT(scratch.names(), ElementsAre("folder"));
}

TEST(Machine, ThreadsAndInstructionsCanReallyBeChosen) {
    with_threads(7, [] { EXPECT_EQ(thread_count(), 7); });
    std::set<std::thread::id> seen;
    with_threads(1, [&] { parallel_for(1000, [&](std::size_t) { seen.insert(std::this_thread::get_id()); }); });
    EXPECT_EQ(seen.size(), 1);

    const std::string best = simd_name();
    select_simd(SimdLevel::baseline);
    EXPECT_THAT(simd_name(), testing::Not(HasSubstr("AVX")));
    select_simd(SimdLevel::best);
    EXPECT_EQ(simd_name(), best);
}

}  // namespace
}  // namespace mote
