// The interface to OpenImageIO and OpenColorIO. They bring in some 260 other libraries, which take longer to load than
// many jobs take to run, so they sit in a plug-in that is loaded when the first image is read or written.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <string>
#include <variant>
#include <vector>

#include "math/vec.h"

namespace mote {

enum class SampleType : std::uint8_t { uint8, uint16, float32 };

/// An open image. Errors are the library's own words, and empty on success.
class ImageFile {
public:
    std::string error;
    std::string format;
    Vec2i size;
    /// Where the pixels lie, as in an EXR: the corner of the data window, and the display window.
    Vec2i origin;
    Vec2i display_origin;
    Vec2i display_size;
    bool is_volume = false;
    bool is_deep = false;  ///< Then `read` flattens it.
    std::vector<std::string> channels;
    std::string sample_type;
    bool has_floats = false;
    bool is_premultiplied = false;

    ImageFile() = default;
    ImageFile(const ImageFile&) = delete;
    ImageFile& operator=(const ImageFile&) = delete;
    virtual ~ImageFile() = default;

    /// Selects a part of an EXR, page of a TIFF, or frame, counted from 0. False if there is none of that number.
    virtual bool seek_part(int part) = 0;

    /// `count` channels from `first` on, with alpha left as the file has it. On failure it sets `error`.
    virtual bool read(int first, int count, SampleType type, void* samples) = 0;

    /// An item of metadata, by OpenImageIO's name. Each is empty if the file lacks it.
    virtual std::string text(const std::string& name) const = 0;
    virtual std::vector<float> numbers(const std::string& name) const = 0;
    virtual std::string bytes(const std::string& name) const = 0;
};

struct ImageToWrite {
    Vec2i size;
    int channels = 4;
    std::vector<std::pair<std::string, std::variant<std::string, int, float>>> attributes;
    SampleType type = SampleType::uint8;
    const void* samples = nullptr;  ///< Four for each pixel, however few the file gets.
};

/// Converts the colours of so many RGBA pixels in place. Safe to call from many threads at once.
using ColorProcessor = std::function<void(float* pixels, std::size_t count)>;

/// An OpenColorIO config. Its functions throw that library's errors, which are `std::runtime_error`s.
class ColorConfig {
public:
    ColorConfig() = default;
    ColorConfig(const ColorConfig&) = delete;
    ColorConfig& operator=(const ColorConfig&) = delete;
    virtual ~ColorConfig() = default;

    /// Changes with the config and with the files that it names.
    virtual std::string cache_id() const = 0;
    /// The colour space with that name, alias or role, or an empty string.
    virtual std::string find_space(const std::string& name) const = 0;
    virtual std::vector<std::string> spaces() const = 0;
    /// The default comes first.
    virtual std::vector<std::string> displays() const = 0;
    virtual std::vector<std::string> views(const std::string& display) const = 0;
    virtual std::vector<std::string> looks() const = 0;

    virtual ColorProcessor conversion(const std::string& from, const std::string& to) const = 0;
    /// With no `look`, the view's own.
    virtual ColorProcessor viewing(const std::string& from, const std::string& display, const std::string& view,
                                   const std::string& look) const = 0;
};

/// Defined in the plug-in, for its own use.
std::unique_ptr<ColorConfig> open_color_config(const std::string& path);

class ImageLibrary {
public:
    ImageLibrary() = default;
    ImageLibrary(const ImageLibrary&) = delete;
    ImageLibrary& operator=(const ImageLibrary&) = delete;
    virtual ~ImageLibrary() = default;

    /// Whether there is a reader for `extension`, which is given without its dot.
    virtual bool reads(const std::string& extension) const = 0;
    virtual std::unique_ptr<ImageFile> open(const std::string& path) const = 0;
    /// The bytes must outlive the result. A few formats can be read only from a file, and then `name` is tried as one.
    virtual std::unique_ptr<ImageFile> decode(std::string_view bytes, const std::string& format,
                                              const std::string& name) const = 0;
    /// Encodes in the format of `name`'s extension: to `bytes`, or to the file `name` if that is null. Returns any
    /// error.
    virtual std::string write(const ImageToWrite& image, const std::string& name, std::string* bytes) const = 0;
    /// With an empty path, the config that is built in.
    virtual std::unique_ptr<ColorConfig> color_config(const std::string& path) const = 0;
};

/// Throws a MachineError if the plug-in cannot be loaded.
const ImageLibrary& image_library();

}  // namespace mote
