#pragma once

#include <cstdint>
#include <vector>

namespace mote {

struct SortItem {
    std::uint32_t key = 0;
    std::uint32_t index = 0;
};

/// Sorts by rising key, keeping equal keys in order. `spare` is working space that is worth keeping between calls.
void stable_radix_sort(std::vector<SortItem>& items, std::vector<SortItem>& spare);

}  // namespace mote
