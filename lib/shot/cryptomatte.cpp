#include "shot/cryptomatte.h"

#include <bit>
#include <cstring>

#include "config/json.h"
#include "os/parallel.h"

namespace mote {
namespace {

/// MurmurHash3_x86_32 with a seed of 0.
std::uint32_t murmur_hash(std::string_view bytes) {
    std::uint32_t hash = 0;
    for (std::size_t first = 0; first < bytes.size(); first += 4) {
        const std::string_view part = bytes.substr(first, 4);
        std::uint32_t word = 0;
        std::memcpy(&word, part.data(), part.size());
        hash ^= std::rotl(word * 0xcc9e2d51U, 15) * 0x1b873593U;
        hash = part.size() == 4 ? 5 * std::rotl(hash, 13) + 0xe6546b64U : hash;
    }
    hash ^= static_cast<std::uint32_t>(bytes.size());
    hash = (hash ^ (hash >> 16U)) * 0x85ebca6bU;
    hash = (hash ^ (hash >> 13U)) * 0xc2b2ae35U;
    return hash ^ (hash >> 16U);
}

}  // namespace

std::uint32_t cryptomatte_id(std::string_view name) {
    const std::uint32_t hash = murmur_hash(name);
    const std::uint32_t exponent = (hash >> 23U) & 0xffU;
    return exponent == 0 || exponent == 0xff ? hash ^ (1U << 23U) : hash;
}

void add_cryptomatte(std::span<const std::string> names,
                     FunctionRef<Image(const std::array<std::string, 3>&)> coverage_of, ImageExtras& extras) {
    constexpr std::size_t ranks = 6;
    // An id and its coverage for each rank, so two ranks to a layer.
    std::vector<Plane> planes(2 * ranks);
    Json manifest = Json::object();
    for (std::size_t first = 0; first == 0 || first < names.size(); first += 3) {
        std::array<std::string, 3> some;
        std::ranges::copy(names.subspan(first, std::min(some.size(), names.size() - first)), some.begin());
        const Image coverage = coverage_of(some);
        std::ranges::for_each(planes, [&](Plane& plane) { plane.values.resize(coverage.pixels.size()); });
        for (int axis = 0; axis < 3 && !some[axis].empty(); ++axis) {
            const std::uint32_t bits = cryptomatte_id(some[axis]);
            manifest.set(some[axis], fmt::format("{:08x}", bits));
            parallel_items(coverage.pixels.size(), [&](std::size_t pixel) {
                auto id = std::bit_cast<float>(bits);
                float amount = coverage.pixels[pixel].color[axis];
                for (std::size_t rank = 0; rank < ranks; ++rank) {
                    if (amount > planes[2 * rank + 1].values[pixel]) {
                        std::swap(id, planes[2 * rank].values[pixel]);
                        std::swap(amount, planes[2 * rank + 1].values[pixel]);
                    }
                }
            });
        }
    }
    for (std::size_t index = 0; index < planes.size(); ++index) {
        extras.planes.push_back({fmt::format("{}{:02}.{}", cryptomatte_layer, index / 4, "RGBA"[index % 4]),
                                 std::move(planes[index].values), true});
    }
    const std::string key = fmt::format("cryptomatte/{:.7}/", fmt::format("{:08x}", cryptomatte_id(cryptomatte_layer)));
    extras.texts.insert({{key + "name", cryptomatte_layer},
                         {key + "hash", "MurmurHash3_32"},
                         {key + "conversion", "uint32_to_float32"},
                         {key + "manifest", to_text(manifest)}});
}

}  // namespace mote
