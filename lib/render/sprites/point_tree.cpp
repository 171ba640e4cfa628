#include "render/sprites/point_tree.h"

#include "math/float4.h"
#include "os/parallel.h"

namespace mote {

struct PointTree::Item {
    std::array<float, 3> position;
    std::uint32_t index;
};

namespace {

/// As `std::nth_element`, for unique keys. Its partition has no branch to mispredict, which makes it three times as
/// fast.
template <class Item, class Key>
void select_nth(std::span<Item> items, std::size_t nth, const Key& key_of) {
    constexpr std::size_t few = 8;
    // An unlucky order ends in the library's function, whose time is bounded.
    for (int rounds = 0; items.size() > few && rounds < 64; ++rounds) {
        const auto [low, high] = std::minmax({key_of(items[items.size() / 4]), key_of(items[3 * items.size() / 4])});
        const auto pivot = std::clamp(key_of(items[items.size() / 2]), low, high);
        std::size_t below = 0;
        for (Item& item : items) {
            const bool is_below = key_of(item) < pivot;
            std::swap(item, items[below]);
            below += is_below ? 1 : 0;
        }
        if (below == nth) {
            return;
        }
        items = nth < below ? items.first(below) : items.subspan(below);
        nth -= nth < below ? 0 : below;
    }
    std::ranges::nth_element(items, items.begin() + nth, {}, key_of);
}

}  // namespace

PointTree::PointTree(const Column3& given) {
    std::vector<Item> items;
    items.reserve(given.size());
    for (std::uint32_t index = 0; index < given.size(); ++index) {
        if (const Vec3 point = given[index]; dot(point, point) < 1e-6F * nowhere * nowhere) {
            items.push_back({{point.x, point.y, point.z}, index});
        }
    }
    points.resize(chunk_count(items.size(), leaf_size) * leaf_size, Vec3::all(nowhere));
    indices.resize(items.size());
    bounds_.resize(2 * root().end);
    if (!items.empty()) {
        split(root(), items);
    }
}

void PointTree::split(Node node, std::span<Item> items) {
    constexpr std::size_t many = 20'000;
    Float4 low = float4(nowhere);
    Float4 high = -low;
    for (const Item& item : items) {
        const Float4 position{item.position[0], item.position[1], item.position[2], 0};
        low = min(low, position);
        high = max(high, position);
    }
    bounds_[number_of(node)] = {xyz(low), xyz(high)};
    if (node.is_leaf()) {
        std::ranges::sort(items, {}, &Item::index);
        for (std::size_t place = node.begin * leaf_size; const auto& [position, index] : items) {
            points.set(place, {position[0], position[1], position[2]});
            indices[place++] = index;
        }
        return;
    }
    const Vec3 size = xyz(high - low);
    const int axis = size.x == largest(size) ? 0 : size.y == largest(size) ? 1 : 2;
    const std::size_t count = (node.middle() - node.begin) * leaf_size;
    select_nth(items, count, [axis](const Item& item) {
        // These bits rise with the coordinate, and the index breaks ties.
        const auto bits = std::bit_cast<std::int32_t>(item.position[axis]);
        return std::int64_t{bits ^ ((bits >> 31) & 0x7fffffff)} * (std::int64_t{1} << 32) + item.index;
    });
    const auto split_child = [&](std::size_t side) {
        split(node.child(side == 1), side == 1 ? items.subspan(count) : items.first(count));
    };
    if (items.size() > many) {
        parallel_for(2, split_child);
    } else {
        split_child(0);
        split_child(1);
    }
}

}  // namespace mote
