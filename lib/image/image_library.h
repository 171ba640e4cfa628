// The interface to OpenImageIO. That library brings in some 260 others, which take longer to load than many jobs take
// to run, so it sits in a plug-in that is loaded when the first image is read or written.
#pragma once

#include <cstdint>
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
    bool is_deep = false;  ///< A deep image or a 3D image.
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

    /// The first `count` channels, with alpha left as the file has it. On failure it sets `error`.
    virtual bool read(int count, SampleType type, void* samples) = 0;
};

struct ImageToWrite {
    Vec2i size;
    int channels = 4;
    std::vector<std::pair<std::string, std::variant<std::string, int>>> attributes;
    SampleType type = SampleType::uint8;
    const void* samples = nullptr;  ///< Four for each pixel, however few the file gets.
};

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
};

/// Throws a MachineError if the plug-in cannot be loaded.
const ImageLibrary& image_library();

}  // namespace mote
