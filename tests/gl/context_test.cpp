#include "gl/context.h"

#include <gmock/gmock.h>

#include "base/error.h"
#include "gl/objects.h"

namespace mote::gl {
namespace {

TEST(Context, EachBackendClearsATargetBeyondOne) {
    for (const auto& [backend, name] : {std::pair(Backend::egl, "EGL"), std::pair(Backend::osmesa, "OSMesa")}) {
        const Context context(backend);
        EXPECT_THAT(context.description(), testing::StartsWith(name));
        const Target target(context.api(), {1, 1});
        context.api().ClearColor(12.5F, 0.1F, 0, 1);
        context.api().Clear(GL_COLOR_BUFFER_BIT);
        std::array<float, 4> pixel{};
        target.read(pixel.data());
        EXPECT_THAT(pixel, testing::ElementsAre(12.5F, 0.1F, 0, 1));
    }
}

TEST(Context, ABadShaderIsAMachineError) {
    const Context context(Backend::automatic);
    EXPECT_THROW(Program(context.api(), "nonsense", "nonsense"), MachineError);
}

}  // namespace
}  // namespace mote::gl
