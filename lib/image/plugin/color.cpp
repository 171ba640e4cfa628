// The plug-in's `ColorConfig`. No other file includes OpenColorIO.
#include <OpenColorIO/OpenColorIO.h>

#include <algorithm>
#include <sstream>

#include "image/image_library.h"

namespace mote {
namespace {

namespace ocio = OCIO_NAMESPACE;

constexpr const char* builtin_config =
#include "builtin.ocio.inc"
    ;

ColorProcessor on_cpu(const ocio::ConstProcessorRcPtr& processor) {
    // The default trades the last digits of powers and logarithms for speed.
    return [cpu = processor->getOptimizedCPUProcessor(ocio::OPTIMIZATION_LOSSLESS)](float* pixels, std::size_t count) {
        ocio::PackedImageDesc image(pixels, static_cast<long>(count), 1, 3, ocio::BIT_DEPTH_F32, sizeof(float),
                                    4 * sizeof(float), ocio::AutoStride);
        cpu->apply(image);
    };
}

template <class Name>
std::vector<std::string> listed(int count, const Name& name_of, const std::string& first = "") {
    std::vector<std::string> names(count);
    for (int index = 0; index < count; ++index) {
        names[index] = name_of(index);
    }
    std::ranges::stable_partition(names, [&](const std::string& name) { return name == first; });
    return names;
}

class OpenColorIo final : public ColorConfig {
public:
    explicit OpenColorIo(ocio::ConstConfigRcPtr config) : config_(std::move(config)) {}

    std::string cache_id() const override { return config_->getCacheID(); }

    std::string find_space(const std::string& name) const override {
        const ocio::ConstColorSpaceRcPtr space = config_->getColorSpace(name.c_str());
        return space ? space->getName() : "";
    }

    std::vector<std::string> spaces() const override {
        return listed(config_->getNumColorSpaces(),
                      [&](int index) { return config_->getColorSpaceNameByIndex(index); });
    }

    std::vector<std::string> displays() const override {
        return listed(
            config_->getNumDisplaysAll(), [&](int index) { return config_->getDisplayAll(index); },
            config_->getDefaultDisplay());
    }

    std::vector<std::string> views(const std::string& display) const override {
        std::vector<std::string> names;
        for (const ocio::ViewType type : {ocio::VIEW_DISPLAY_DEFINED, ocio::VIEW_SHARED}) {
            for (int index = 0; index < config_->getNumViews(type, display.c_str()); ++index) {
                names.emplace_back(config_->getView(type, display.c_str(), index));
            }
        }
        const std::string usual = config_->getDefaultView(display.c_str());
        std::ranges::stable_partition(names, [&](const std::string& name) { return name == usual; });
        return names;
    }

    std::vector<std::string> looks() const override {
        return listed(config_->getNumLooks(), [&](int index) { return config_->getLookNameByIndex(index); });
    }

    ColorProcessor conversion(const std::string& from, const std::string& to) const override {
        return on_cpu(config_->getProcessor(from.c_str(), to.c_str()));
    }

    ColorProcessor viewing(const std::string& from, const std::string& display, const std::string& view,
                           const std::string& look) const override {
        const ocio::DisplayViewTransformRcPtr transform = ocio::DisplayViewTransform::Create();
        transform->setSrc(from.c_str());
        transform->setDisplay(display.c_str());
        transform->setView(view.c_str());
        const ocio::LegacyViewingPipelineRcPtr pipeline = ocio::LegacyViewingPipeline::Create();
        pipeline->setDisplayViewTransform(transform);
        pipeline->setLooksOverrideEnabled(!look.empty());
        pipeline->setLooksOverride(look.c_str());
        return on_cpu(pipeline->getProcessor(config_, config_->getCurrentContext()));
    }

private:
    ocio::ConstConfigRcPtr config_;
};

}  // namespace

std::unique_ptr<ColorConfig> open_color_config(const std::string& path) {
    ocio::SetLoggingLevel(ocio::LOGGING_LEVEL_NONE);
    std::istringstream text(builtin_config);
    return std::make_unique<OpenColorIo>(path.empty() ? ocio::Config::CreateFromStream(text)
                                                      : ocio::Config::CreateFromFile(path.c_str()));
}

}  // namespace mote
