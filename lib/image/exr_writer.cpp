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
#include <ImfVersion.h>
#include <half.h>

#include <cstring>
#include <thread>

#include "base/assert.h"
#include "image/exr_zip.h"
#include "image/frame_rate.h"
#include "os/parallel.h"

namespace mote {
namespace {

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

/// The start of a file of scan lines, up to the end of its header.
std::string encode_header(const Imf::Header& header) {
    constexpr std::size_t longest_short_name = 31;
    bool has_long_names = false;
    for (auto attribute = header.begin(); attribute != header.end(); ++attribute) {
        has_long_names = has_long_names || std::strlen(attribute.name()) > longest_short_name;
    }
    for (auto channel = header.channels().begin(); channel != header.channels().end(); ++channel) {
        has_long_names = has_long_names || std::strlen(channel.name()) > longest_short_name;
    }
    header.sanityCheck();
    Imf::StdOSStream stream;
    for (const int number : {Imf::MAGIC, Imf::EXR_VERSION | (has_long_names ? Imf::LONG_NAMES_FLAG : 0)}) {
        stream.write(reinterpret_cast<const char*>(&number), sizeof number);
    }
    header.writeTo(stream);
    return stream.str();
}

/// With any of OpenEXR's own compressions.
std::string encode_scan_lines(const Imf::Header& header, std::span<const ExrChannel> channels, Vec2i size) {
    Imf::FrameBuffer buffer;
    std::vector<std::vector<Imath::half>> copies;
    for (const ExrChannel& channel : channels) {
        if (!channel.is_half) {
            buffer.insert(channel.name, Imf::Slice::Make(Imf::FLOAT, channel.first, header.dataWindow(),
                                                         channel.stride * sizeof(float)));
            continue;
        }
        std::vector<Imath::half>& halves = copies.emplace_back(static_cast<std::size_t>(size.x) * size.y);
        parallel_items(halves.size(), [&](std::size_t pixel) {
            halves[pixel] = std::clamp(channel.first[channel.stride * pixel], -largest_half, largest_half);
        });
        buffer.insert(channel.name, Imf::Slice::Make(Imf::HALF, halves.data(), header.dataWindow()));
    }
    // OpenImageIO shares the pool, and gives it a thread for each core. It is only safe to grow while in use.
    const int threads = std::min(thread_count(), static_cast<int>(std::thread::hardware_concurrency()));
    if (threads > std::max(Imf::globalThreadCount(), 1)) {
        Imf::setGlobalThreadCount(threads);
    }
    Imf::StdOSStream stream;
    {
        // It finishes the file as it goes out of scope.
        Imf::OutputFile file(stream, header);
        file.setFrameBuffer(buffer);
        file.writePixels(size.y);
    }
    return stream.str();
}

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
    std::vector<ExrChannel> channels;
    channels.reserve(names.size() + extras.planes.size());
    for (std::size_t index = 0; index < names.size(); ++index) {
        channels.push_back({names[index], reinterpret_cast<const float*>(image.pixels.data()) + index, names.size(),
                            precision == Precision::half});
    }
    for (const Plane& plane : extras.planes) {
        MOTE_ASSERT(plane.values.size() == image.pixels.size());
        // Of two with one name, as from a pass that is listed twice, the later counts.
        std::erase_if(channels, [&](const ExrChannel& channel) { return channel.name == plane.name; });
        channels.push_back({plane.name, plane.values.data(), 1, !plane.needs_floats && precision == Precision::half});
    }
    std::ranges::sort(channels, {}, &ExrChannel::name);
    Imf::Header header = header_of(image.size, encoding, extras);
    for (const ExrChannel& channel : channels) {
        header.channels().insert(channel.name, Imf::Channel(channel.is_half ? Imf::HALF : Imf::FLOAT));
    }
    // OpenEXR cuts a name short at 255 bytes, which may merge two channels.
    const bool has_whole_names = std::ranges::all_of(
        channels, [](const ExrChannel& channel) { return channel.name.size() <= Imf::Name::MAX_LENGTH; });
    if (encoding.compression != Compression::zip || !has_whole_names) {
        return encode_scan_lines(header, channels, image.size);
    }
    std::string file = encode_header(header);
    append_zip_blocks(channels, image.size, header.dataWindow().min.y, file);
    return file;
}

}  // namespace mote
