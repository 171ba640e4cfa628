#include "image/exr_writer.h"

#include <ImfChannelList.h>
#include <ImfFrameBuffer.h>
#include <ImfHeader.h>
#include <ImfOutputFile.h>
#include <ImfStandardAttributes.h>
#include <ImfStdIO.h>
#include <half.h>

#include <thread>

#include "base/assert.h"
#include "image/frame_rate.h"
#include "os/parallel.h"

namespace mote {
namespace {

Imf::Header header_of(Vec2i size, const ImageExtras& extras) {
    Imf::Header header(size.x, size.y);
    header.compression() = Imf::ZIP_COMPRESSION;
    header.zipCompressionLevel() = 1;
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
        constexpr float largest_half = 65504;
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

}  // namespace

std::string encode_exr(const Image& image, Precision precision, const ImageExtras& extras) {
    constexpr std::array names{"R", "G", "B", "A"};
    ExrChannels channels{image.size, header_of(image.size, extras)};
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
