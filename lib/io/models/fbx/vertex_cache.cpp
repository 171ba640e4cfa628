// The vertex caches that FBX files name: 3ds Max's PC2, and Maya's XML with its IFF data, in one file or one a frame.
// IFF is big-endian chunks, each with a tag and a size: of 4 bytes each in `.mc`, and of 8 in `.mcx`.
#include <pugixml.hpp>

#include <array>
#include <bit>
#include <utility>

#include "base/text.h"
#include "io/models/fbx/parts.h"

namespace mote::fbx {
namespace {

using Samples = std::map<double, std::vector<Vec3>>;

/// The bytes of a cache, which are taken from the front.
class CacheBytes {
public:
    CacheBytes(std::string_view bytes, std::endian order) : bytes_(bytes), order_(order) {}

    bool empty() const { return bytes_.empty(); }

    std::string_view take(std::size_t size) {
        if (size > bytes_.size()) {
            throw InputError("the file is cut short");
        }
        return std::exchange(bytes_, bytes_.substr(size)).substr(0, size);
    }

    template <class Number>
    Number take() {
        std::array<char, sizeof(Number)> stored{};
        take(stored.size()).copy(stored.data(), stored.size());
        if (order_ != std::endian::native) {
            std::ranges::reverse(stored);
        }
        return std::bit_cast<Number>(stored);
    }

    template <class Number>
    std::vector<Vec3> take_points(std::size_t count) {
        std::vector<Vec3> points;
        while (points.size() < count) {
            points.push_back(Vector3<Number>{take<Number>(), take<Number>(), take<Number>()}.template as<float>());
        }
        return points;
    }

private:
    std::string_view bytes_;
    std::endian order_;
};

std::string read_cache_file(const std::string& name, Assets& assets) {
    std::optional<std::pair<Path, std::string>> file = assets.read(name);
    if (!file) {
        throw InputError("\"{}\" was not found; --texture-path adds a folder to look in", name);
    }
    return std::move(file->second);
}

Samples read_point_cache(std::string_view file, double frames_per_second) {
    CacheBytes bytes(file, std::endian::little);
    if (!bytes.take(16).starts_with("POINTCACHE2")) {
        throw InputError("it is neither a PC2 file nor the XML of a Maya cache");
    }
    const std::size_t points = bytes.take<std::uint32_t>();
    const double first_frame = bytes.take<float>();
    const double frames_per_sample = bytes.take<float>();
    const std::size_t count = bytes.take<std::uint32_t>();
    if (!std::isfinite(first_frame + frames_per_sample) || points == 0) {
        throw InputError("its header is damaged");
    }
    Samples samples;
    for (std::size_t index = 0; index < count; ++index) {
        samples[(first_frame + static_cast<double>(index) * frames_per_sample) / frames_per_second] =
            bytes.take_points<float>(points);
    }
    return samples;
}

constexpr double maya_ticks_per_second = 6000;

/// Adds one channel's samples. A file for one frame has no TIME of its own, and is at `tick`.
void read_maya_chunks(std::string_view file, std::string_view channel, double tick, Samples& samples) {
    const bool is_wide = file.starts_with("FOR8");
    const std::size_t word = is_wide ? 8 : 4;
    std::string_view current;
    for (CacheBytes bytes(file, std::endian::big); !bytes.empty();) {
        const std::string_view tag = bytes.take(word).substr(0, 4);
        const std::size_t size = is_wide ? bytes.take<std::uint64_t>() : bytes.take<std::uint32_t>();
        if (tag.starts_with("FOR")) {
            // A group's chunks follow its type.
            bytes.take(4);
            continue;
        }
        const std::string_view content = bytes.take(size);
        bytes.take((word - size % word) % word);
        CacheBytes values(content, std::endian::big);
        if (tag == "TIME") {
            tick = values.take<std::int32_t>();
        } else if (tag == "CHNM") {
            current = content.substr(0, content.find('\0'));
        } else if (current == channel && (tag == "FVCA" || tag == "DVCA")) {
            samples[tick / maya_ticks_per_second] =
                tag == "FVCA" ? values.take_points<float>(size / 12) : values.take_points<double>(size / 24);
        }
    }
}

/// Empty if the channel holds something other than positions.
std::optional<Samples> read_maya_cache(const std::string& name, std::string_view text, std::string_view channel,
                                       Assets& assets) {
    pugi::xml_document xml;
    xml.load_buffer(text.data(), text.size());
    const pugi::xml_node root = xml.document_element();
    const pugi::xml_node channels = root.child("Channels");
    // Some exporters name the channel of a cache that has only one after something else.
    const pugi::xml_node stated = channels.first_child() == channels.last_child()
                                      ? channels.first_child()
                                      : channels.find_child_by_attribute("ChannelName", std::string(channel).c_str());
    if (stated.empty()) {
        throw InputError("it has no channel \"{}\"", channel);
    }
    if (!matches("po*", stated.attribute("ChannelInterpretation").as_string("positions"))) {
        return std::nullopt;
    }
    channel = stated.attribute("ChannelName").value();
    const std::string stem = name.substr(0, name.rfind('.'));
    const std::string_view extension =
        std::string_view(root.child("cacheType").attribute("Format").value()) == "mcx" ? "mcx" : "mc";
    Samples samples;
    if (std::string_view(root.child("cacheType").attribute("Type").value()) != "OneFilePerFrame") {
        read_maya_chunks(read_cache_file(fmt::format("{}.{}", stem, extension), assets), channel, 0, samples);
        return samples;
    }
    const std::int64_t frame_ticks = std::max(root.child("cacheTimePerFrame").attribute("TimePerFrame").as_int(), 1);
    const std::int64_t interval = std::max(stated.attribute("SamplingRate").as_int(), 1);
    for (std::int64_t tick = stated.attribute("StartTime").as_int(); tick <= stated.attribute("EndTime").as_int();
         tick += interval) {
        const std::string within = tick % frame_ticks != 0 ? fmt::format("Tick{}", tick % frame_ticks) : "";
        const std::string file =
            read_cache_file(fmt::format("{}Frame{}{}.{}", stem, tick / frame_ticks, within, extension), assets);
        read_maya_chunks(file, channel, static_cast<double>(tick), samples);
    }
    return samples;
}

}  // namespace

VertexCache read_vertex_cache(const Document& document, const Object& geometry, std::size_t points, Assets& assets) {
    for (const Object* deformer : geometry.parts("Deformer")) {
        if (deformer->subtype != "VertexCacheDeformer" || document.property(*deformer, "Active") == 0) {
            continue;
        }
        const std::vector<const Object*> files = deformer->parts("Cache");
        const std::string name(files.empty() ? "" : document.text_property(*files.front(), "CacheFileName"));
        try {
            const std::string bytes = read_cache_file(name, assets);
            std::optional<Samples> samples =
                extension_of(name) == ".xml"
                    ? read_maya_cache(name, bytes, document.text_property(*deformer, "ChannelName"), assets)
                    : read_point_cache(bytes, document.frames_per_second());
            if (!samples) {
                continue;
            }
            VertexCache cache;
            for (auto& [time, positions] : *samples) {
                if (positions.size() != points) {
                    throw InputError("it has {} points, and the mesh has {}", positions.size(), points);
                }
                cache.times.push_back(time);
                cache.positions.push_back(std::move(positions));
            }
            if (cache.times.empty()) {
                throw InputError("it has no samples");
            }
            return cache;
        } catch (const InputError& error) {
            assets.complain(fmt::format("the vertex cache \"{}\" is left out: {}", name, error.what()));
        }
    }
    return {};
}

}  // namespace mote::fbx
