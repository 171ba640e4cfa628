#include "render/rays/box_tree.h"

#include "math/float4.h"
#include "os/parallel.h"

namespace mote {
namespace {

struct Bounds4 {
    Float4 low = float4(std::numeric_limits<float>::max());
    Float4 high = float4(std::numeric_limits<float>::lowest());

    void include(const Bounds4& other) {
        low = min(low, other.low);
        high = max(high, other.high);
    }
    /// Half the area of the surface.
    double area() const {
        const Vec3d size = xyz(high - low).as<double>();
        return size.x * size.y + size.y * size.z + size.z * size.x;
    }
};

struct BoxedItem {
    Bounds4 box;
    std::uint32_t index = 0;

    Float4 twice_center() const { return box.low + box.high; }
};

struct ItemRange {
    std::span<BoxedItem> items;
    Bounds4 box;

    explicit ItemRange(std::span<BoxedItem> some) : items(some) {
        for (const BoxedItem& item : items) {
            box.include(item.box);
        }
    }
};

class TreeBuilder {
public:
    TreeBuilder(const BoxedItem* first, std::size_t leaf_size) : first_(first), leaf_size_(leaf_size) {}

    /// Adds a node for the range, and all below it. Returns its index.
    std::int32_t add_node(const ItemRange& whole, int depth, BoxTree& tree) const {
        constexpr std::size_t large = 8192;
        const std::vector<ItemRange> ranges = divided(whole, depth);
        const auto index = static_cast<std::int32_t>(tree.nodes.size());
        tree.nodes.emplace_back();
        std::vector<BoxTree> branches(whole.items.size() > large ? ranges.size() : 0);
        parallel_for(branches.size(), [&](std::size_t child) { add_node(ranges[child], depth + 1, branches[child]); });
        for (std::size_t child = 0; child < BoxTree::width; ++child) {
            const Bounds4 box = child < ranges.size() ? ranges[child].box : Bounds4{float4(1e18F), float4(-1e18F)};
            const std::int32_t number = child >= ranges.size() ? 0
                                        : branches.empty()     ? add_child(ranges[child], depth + 1, tree)
                                                               : graft(branches[child], tree);
            BoxTree::Node& node = tree.nodes[index];
            node.children[child] = number;
            for (int axis = 0; axis < 3; ++axis) {
                node.sides[axis][child] = box.low[axis];
                node.sides[axis + 3][child] = box.high[axis];
            }
        }
        return index;
    }

private:
    std::int32_t add_child(const ItemRange& range, int depth, BoxTree& tree) const {
        if (range.items.size() > leaf_size_) {
            return add_node(range, depth, tree);
        }
        tree.leaves.push_back(
            {static_cast<std::uint32_t>(range.items.data() - first_), static_cast<std::uint32_t>(range.items.size())});
        return -static_cast<std::int32_t>(tree.leaves.size());
    }

    static std::int32_t graft(const BoxTree& branch, BoxTree& tree) {
        const auto nodes = static_cast<std::int32_t>(tree.nodes.size());
        const auto leaves = static_cast<std::int32_t>(tree.leaves.size());
        for (BoxTree::Node node : branch.nodes) {
            for (std::int32_t& child : node.children) {
                child += child < 0 ? -leaves : nodes;
            }
            tree.nodes.push_back(node);
        }
        tree.leaves.insert(tree.leaves.end(), branch.leaves.begin(), branch.leaves.end());
        return nodes;
    }

    /// Splits the range with the largest surface until a node is full. Deep down, it halves the one with the most items
    /// instead, which bounds the depth.
    std::vector<ItemRange> divided(const ItemRange& whole, int depth) const {
        const bool is_deep = depth > BoxTree::deepest - 14;
        std::vector<ItemRange> ranges{whole};
        while (ranges.size() < BoxTree::width) {
            ItemRange& widest = *std::ranges::max_element(ranges, {}, [&](const ItemRange& range) {
                const auto count = static_cast<double>(range.items.size());
                return range.items.size() <= leaf_size_ ? -1 : is_deep ? count : range.box.area();
            });
            const std::span<BoxedItem> items = widest.items;
            if (items.size() <= leaf_size_) {
                break;
            }
            const std::size_t count = is_deep ? items.size() / 2 : partition(items);
            widest = ItemRange(items.first(count));
            ranges.emplace_back(items.subspan(count));
        }
        return ranges;
    }

    /// Reorders the items about the best plane across their longest axis. Returns how many come before it.
    std::size_t partition(std::span<BoxedItem> items) const {
        constexpr int bins = 16;
        Bounds4 centers;
        for (const BoxedItem& item : items) {
            centers.include({item.twice_center(), item.twice_center()});
        }
        const Vec3 size = xyz(centers.high - centers.low);
        const int axis = size.x == largest(size) ? 0 : size.y == largest(size) ? 1 : 2;
        if (!(size[axis] > 1e-30F)) {
            return items.size() / 2;
        }
        const auto bin_of = [&, scale = (bins - 0.01F) / size[axis]](const BoxedItem& item) {
            return static_cast<int>((item.twice_center()[axis] - centers.low[axis]) * scale);
        };
        std::array<Bounds4, bins> boxes;
        std::array<std::size_t, bins> counts{};
        for (const BoxedItem& item : items) {
            const int bin = bin_of(item);
            boxes[bin].include(item.box);
            ++counts[bin];
        }
        // The first bin and the last are never empty.
        std::array<double, bins> costs{};
        for (const int direction : {1, -1}) {
            Bounds4 box;
            std::size_t count = 0;
            for (int step = 0, bin = direction > 0 ? 0 : bins - 1; step < bins - 1; ++step, bin += direction) {
                box.include(boxes[bin]);
                count += counts[bin];
                costs[direction > 0 ? bin + 1 : bin] +=
                    box.area() * static_cast<double>(chunk_count(count, leaf_size_));
            }
        }
        const auto best = std::min_element(costs.begin() + 1, costs.end()) - costs.begin();
        std::size_t before = 0;
        for (BoxedItem& item : items) {
            if (bin_of(item) < best) {
                std::swap(item, items[before++]);
            }
        }
        return before;
    }

    const BoxedItem* first_;
    std::size_t leaf_size_;
};

}  // namespace

BoxTree::BoxTree(std::span<const Box> boxes, std::size_t leaf_size) {
    std::vector<BoxedItem> boxed;
    boxed.reserve(boxes.size());
    for (std::uint32_t index = 0; index < boxes.size(); ++index) {
        const Box& box = boxes[index];
        if (!box.empty() && is_finite(box.size()) && largest(max(abs(box.low), abs(box.high))) < 1e15F) {
            boxed.push_back({{float4(box.low), float4(box.high)}, index});
            bounds.include(box);
        }
    }
    if (!boxed.empty()) {
        TreeBuilder(boxed.data(), leaf_size).add_node(ItemRange(boxed), 0, *this);
    }
    items.resize(boxed.size());
    std::ranges::transform(boxed, items.begin(), &BoxedItem::index);
}

}  // namespace mote
