#include "image/exr_writer.h"

#include <ImfChannelList.h>
#include <ImfDeepFrameBuffer.h>
#include <ImfDeepScanLineOutputFile.h>
#include <ImfFrameBuffer.h>
#include <ImfHeader.h>
#include <ImfOutputFile.h>
#include <ImfPartType.h>
#include <ImfStandardAttributes.h>
#include <ImfStdIO.h>
#include <half.h>

#include <thread>

#include "base/assert.h"
#include "image/frame_rate.h"
#include "os/parallel.h"

namespace mote {
namespace {

constexpr float largest_half = 65504;

Imf::Header header_of(Vec2i size, const Encoding& encoding, const ImageExtras& extras) {
    constexpr std::array methods{Imf::ZIP_COMPRESSION, Imf::ZIPS_COMPRESSION, Imf::PIZ_COMPRESSION,
                                 Imf::RLE_COMPRESSION, Imf::NO_COMPRESSION,   Imf::PXR24_COMPRESSION,
                                 Imf::B44_COMPRESSION, Imf::B44A_COMPRESSION, Imf::DWAA_COMPRESSION,
                                 Imf::DWAB_COMPRESSION};
    const Vec2i margin = extras.overscan;
    Imf::Header header(size.x - 2 * margin.x, size.y - 2 * margin.y, extras.pixel_aspect);
    header.dataWindow() = {{-margin.x, -margin.y}, {size.x - margin.x - 1, size.y - margin.y - 1}};
    header.compression() = methods[static_cast<std::size_t>(encoding.compression)];
    header.zipCompressionLevel() = 1;
    if (const std::optional<Chromaticities>& primaries = extras.chromaticities) {
        const auto point = [](Vec2d xy) { return Imath::V2f(static_cast<float>(xy.x), static_cast<float>(xy.y)); };
        Imf::addChromaticities(
            header, {point(primaries->red), point(primaries->green), point(primaries->blue), point(primaries->white)});
    }
    for (const auto& [name, text] : extras.texts) {
        header.insert(name, Imf::StringAttribute(text));
    }
    if (extras.frame_rate) {
        const FrameRate rate = FrameRate::of(*extras.frame_rate);
        Imf::addFramesPerSecond(header, {static_cast<int>(rate.frames), static_cast<int>(rate.seconds)});
    }
    for (const auto& [name, numbers] : extras.attributes) {
        if (numbers.size() == 1) {
            header.insert(name, Imf::FloatAttribute(numbers.front()));
        } else {
            MOTE_ASSERT(numbers.size() == 16);
            Imath::M44f matrix;
            std::ranges::copy(numbers, matrix.getValue());
            header.insert(name, Imf::M44fAttribute(matrix));
        }
    }
    return header;
}

/// The channels of an EXR being written. Float channels point at the caller's memory, and half channels at `copies`.
struct ExrChannels {
    Vec2i size;
    Imf::Header header;
    Imf::FrameBuffer buffer;
    std::vector<std::vector<Imath::half>> copies;

    void add(const std::string& name, const float* first, std::size_t stride, Precision precision) {
        const Imath::Box2i& data_window = header.dataWindow();
        header.channels().insert(name, Imf::Channel(precision == Precision::half ? Imf::HALF : Imf::FLOAT));
        if (precision == Precision::full) {
            buffer.insert(name, Imf::Slice::Make(Imf::FLOAT, first, data_window, stride * sizeof(float)));
            return;
        }
        std::vector<Imath::half>& halves = copies.emplace_back(static_cast<std::size_t>(size.x) * size.y);
        parallel_items(halves.size(), [&](std::size_t pixel) {
            halves[pixel] = std::clamp(first[stride * pixel], -largest_half, largest_half);
        });
        buffer.insert(name, Imf::Slice::Make(Imf::HALF, halves.data(), data_window));
    }
};

/// Row by row, so that only one row of halves is ever in memory.
std::string encode_deep(const DeepImage& image, Precision precision, Imf::Header header) {
    constexpr std::array names{"R", "G", "B", "A", "Z", "ZBack"};
    static_assert(sizeof(DeepSample) == names.size() * sizeof(float));
    const std::size_t half_channels = precision == Precision::half ? 4 : 0;
    header.setType(Imf::DEEPSCANLINE);
    // Deep data can be compressed only a line at a time.
    if (header.compression() != Imf::NO_COMPRESSION && header.compression() != Imf::RLE_COMPRESSION) {
        header.compression() = Imf::ZIPS_COMPRESSION;
    }
    Imf::addDeepImageState(header, Imf::DIS_TIDY);
    std::vector<unsigned> counts(image.size.x);
    std::array<std::vector<const void*>, names.size()> starts;
    Imf::DeepFrameBuffer buffer;
    // With a stride of 0 in y, every row is read from the same place.
    const auto base_of = [&](auto& row) { return reinterpret_cast<char*>(row.data() - header.dataWindow().min.x); };
    buffer.insertSampleCountSlice({Imf::UINT, base_of(counts), sizeof(unsigned), 0});
    for (std::size_t channel = 0; channel < names.size(); ++channel) {
        const bool is_half = channel < half_channels;
        starts[channel].resize(counts.size());
        header.channels().insert(names[channel], Imf::Channel(is_half ? Imf::HALF : Imf::FLOAT));
        buffer.insert(names[channel], {is_half ? Imf::HALF : Imf::FLOAT, base_of(starts[channel]), sizeof(void*), 0,
                                       is_half ? half_channels * sizeof(Imath::half) : sizeof(DeepSample)});
    }
    Imf::StdOSStream stream;
    {
        Imf::DeepScanLineOutputFile file(stream, header, 0);
        file.setFrameBuffer(buffer);
        std::vector<std::vector<Imath::half>> halves(counts.size());
        for (auto pixel = image.pixels.begin(); pixel != image.pixels.end();) {
            for (std::size_t x = 0; x < counts.size(); ++x, ++pixel) {
                const auto* const values = reinterpret_cast<const float*>(pixel->data());
                counts[x] = pixel->size();
                halves[x].resize(half_channels * pixel->size());
                for (std::size_t index = 0; index < halves[x].size(); ++index) {
                    halves[x][index] =
                        std::clamp(values[index / 4 * names.size() + index % 4], -largest_half, largest_half);
                }
                for (std::size_t channel = 0; channel < names.size() && !pixel->empty(); ++channel) {
                    starts[channel][x] =
                        channel < half_channels ? static_cast<const void*>(&halves[x][channel]) : values + channel;
                }
            }
            file.writePixels(1);
        }
    }
    return stream.str();
}

}  // namespace

std::string encode_exr(const Image& image, const Encoding& encoding, const ImageExtras& extras) {
    const Precision precision = encoding.precision;
    if (!extras.deep.pixels.empty()) {
        return encode_deep(extras.deep, precision, header_of(extras.deep.size, encoding, extras));
    }
    constexpr std::array names{"R", "G", "B", "A"};
    ExrChannels channels{image.size, header_of(image.size, encoding, extras)};
    for (std::size_t index = 0; index < names.size(); ++index) {
        channels.add(names[index], reinterpret_cast<const float*>(image.pixels.data()) + index, names.size(),
                     precision);
    }
    for (const Plane& plane : extras.planes) {
        MOTE_ASSERT(plane.values.size() == image.pixels.size());
        channels.add(plane.name, plane.values.data(), 1, plane.needs_floats ? Precision::full : precision);
    }
    // OpenImageIO shares the pool, and gives it a thread for each core. It is only safe to grow while in use.
    const int threads = std::min(thread_count(), static_cast<int>(std::thread::hardware_concurrency()));
    if (threads > std::max(Imf::globalThreadCount(), 1)) {
        Imf::setGlobalThreadCount(threads);
    }
    Imf::StdOSStream stream;
    {
        // It finishes the file as it goes out of scope.
        Imf::OutputFile file(stream, channels.header);
        file.setFrameBuffer(channels.buffer);
        file.writePixels(image.size.y);
    }
    return stream.str();
}

}  // namespace mote
