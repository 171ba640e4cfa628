// The plug-in that implements `ImageLibrary`. No other file includes OpenImageIO.
#include <OpenImageIO/deepdata.h>
#include <OpenImageIO/filesystem.h>
#include <OpenImageIO/imageio.h>

#include <algorithm>
#include <array>
#include <mutex>

#include "image/image_library.h"

namespace mote {
namespace {

OIIO::TypeDesc type_of(SampleType type) {
    constexpr std::array types{OIIO::TypeDesc::UINT8, OIIO::TypeDesc::UINT16, OIIO::TypeDesc::FLOAT};
    return types[static_cast<std::size_t>(type)];
}

/// Hold this while a header is read or written. OpenImageIO 2.4 then changes tables that all threads share, such as
/// that of the tags of ICC profiles. Pixels, which take the time, need no lock.
std::unique_lock<std::mutex> lock_headers() {
    static std::mutex mutex;
    return std::unique_lock(mutex);
}

OIIO::ImageSpec unassociated() {
    OIIO::ImageSpec config;
    config.attribute("oiio:UnassociatedAlpha", 1);
    return config;
}

class OpenFile final : public ImageFile {
public:
    explicit OpenFile(const std::string& path) : reader_(nullptr, 0) {
        const OIIO::ImageSpec config = unassociated();
        input_ = OIIO::ImageInput::open(path, &config);
        input_ ? describe() : fail(OIIO::geterror());
    }

    OpenFile(std::string_view bytes, const std::string& format_name, const std::string& name)
        : reader_(const_cast<char*>(bytes.data()), bytes.size()), input_(OIIO::ImageInput::create(format_name)) {
        OIIO::geterror();
        const bool in_memory = input_ && input_->supports("ioproxy") != 0 && input_->set_ioproxy(&reader_);
        OIIO::ImageSpec opened;
        const bool is_open =
            input_ && (in_memory || OIIO::Filesystem::exists(name)) && input_->open(name, opened, unassociated());
        is_open ? describe() : fail(input_ ? input_->geterror() : "");
    }

    bool seek_part(int part) override {
        const auto lock = lock_headers();
        const bool is_there = input_->seek_subimage(part, 0);
        input_->geterror();
        if (is_there) {
            describe();
        }
        return is_there;
    }

    bool read(int first, int count, SampleType type, void* samples) override {
        if (is_deep
                ? type != SampleType::float32 || !flatten(first, count, static_cast<float*>(samples))
                : !input_->read_image(input_->current_subimage(), 0, first, first + count, type_of(type), samples)) {
            fail(input_->geterror());
        }
        return error.empty();
    }

    std::string text(const std::string& name) const override { return input_->spec().get_string_attribute(name); }

    std::vector<float> numbers(const std::string& name) const override {
        const OIIO::ParamValue* const value = input_->spec().find_attribute(name);
        std::vector<float> all(value != nullptr ? value->type().basevalues() : 0);
        for (std::size_t index = 0; index < all.size(); ++index) {
            // OpenImageIO 2.4 converts only some types of integer to floats.
            const auto at = static_cast<int>(index);
            all[index] = value->type().is_floating_point() ? value->get_float_indexed(at)
                                                           : static_cast<float>(value->get_int_indexed(at));
        }
        return all;
    }

    std::string bytes(const std::string& name) const override {
        const OIIO::ParamValue* const value = input_->spec().find_attribute(name);
        return value != nullptr && value->type().basetype == OIIO::TypeDesc::UINT8
                   ? std::string(static_cast<const char*>(value->data()), value->datasize())
                   : "";
    }

private:
    /// Composites each pixel's samples from front to back. A depth is weighted by what its sample adds to the alpha.
    bool flatten(int first, int count, float* samples) {
        OIIO::DeepData data;
        if (!input_->read_native_deep_image(input_->current_subimage(), 0, data)) {
            return false;
        }
        for (std::int64_t pixel = 0; pixel < data.pixels(); ++pixel, samples += count) {
            data.sort(pixel);
            float clear = 1;
            for (int sample = 0; sample < data.samples(pixel); ++sample) {
                const float alpha = data.A_channel() >= 0 ? data.deep_value(pixel, data.A_channel(), sample) : 1;
                for (int channel = first; channel < first + count; ++channel) {
                    const bool is_depth = channel == data.Z_channel() || channel == data.Zback_channel();
                    samples[channel - first] +=
                        clear * (is_depth ? alpha : 1) * data.deep_value(pixel, channel, sample);
                }
                clear *= 1 - alpha;
            }
        }
        return true;
    }

    void fail(const std::string& cause) { error = cause.empty() ? "it is damaged, or of no known format" : cause; }

    void describe() {
        const OIIO::ImageSpec& spec = input_->spec();
        format = input_->format_name();
        size = {spec.width, spec.height};
        origin = {spec.x, spec.y};
        display_origin = {spec.full_x, spec.full_y};
        display_size = {spec.full_width, spec.full_height};
        is_volume = spec.depth > 1;
        is_deep = spec.deep;
        channels = spec.channelnames;
        channels.resize(std::max(spec.nchannels, 0));
        sample_type = spec.format.c_str();
        has_floats = spec.format.is_floating_point() || is_deep;
        is_premultiplied = (has_floats || (format == "tiff" && spec.alpha_channel >= 0)) &&
                           spec.get_int_attribute("oiio:UnassociatedAlpha") == 0;
    }

    OIIO::Filesystem::IOMemReader reader_;
    std::unique_ptr<OIIO::ImageInput> input_;
};

OIIO::ImageSpec spec_of(const ImageToWrite& image) {
    OIIO::ImageSpec spec(image.size.x, image.size.y, image.channels, type_of(image.type));
    for (const auto& attribute : image.attributes) {
        std::visit([&](const auto& value) { spec.attribute(attribute.first, value); }, attribute.second);
    }
    return spec;
}

class OpenImageIo final : public ImageLibrary {
    bool reads(const std::string& extension) const override {
        return std::ranges::any_of(OIIO::get_extension_map(), [&](const auto& format) {
            return std::ranges::count(format.second, extension) > 0;
        });
    }

    std::unique_ptr<ImageFile> open(const std::string& path) const override {
        const auto lock = lock_headers();
        return std::make_unique<OpenFile>(path);
    }

    std::unique_ptr<ImageFile> decode(std::string_view bytes, const std::string& format,
                                      const std::string& name) const override {
        const auto lock = lock_headers();
        return std::make_unique<OpenFile>(bytes, format, name);
    }

    std::string write(const ImageToWrite& image, const std::string& name, std::string* bytes) const override {
        OIIO::Filesystem::IOVecOutput memory;
        auto lock = lock_headers();
        const auto output = OIIO::ImageOutput::create(name, bytes != nullptr ? &memory : nullptr);
        if (!output) {
            return "OpenImageIO cannot write this format: " + OIIO::geterror();
        }
        output->threads(1);
        const bool is_open = output->open(name, spec_of(image));
        lock.unlock();
        if (!is_open ||
            !output->write_image(type_of(image.type), image.samples,
                                 static_cast<OIIO::stride_t>(4 * type_of(image.type).size())) ||
            !output->close()) {
            return "cannot encode the image: " + output->geterror();
        }
        if (bytes != nullptr) {
            bytes->assign(reinterpret_cast<const char*>(memory.buffer().data()), memory.buffer().size());
        }
        return "";
    }

    std::unique_ptr<ColorConfig> color_config(const std::string& path) const override {
        return open_color_config(path);
    }
};

}  // namespace
}  // namespace mote

extern "C" const mote::ImageLibrary* mote_image_library() {
    static const mote::OpenImageIo library;
    return &library;
}
