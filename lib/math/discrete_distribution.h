#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

namespace mote {

/// Picks items in proportion to their weights, by binary search of the cumulative distribution (CDF).
class DiscreteDistribution {
public:
    void add(double weight) { sums_.push_back(total() + (weight > 0 && std::isfinite(weight) ? weight : 0)); }
    double total() const { return sums_.empty() ? 0 : sums_.back(); }
    /// An item's index, from two uniform numbers in [0, 1): one float has too few bits to choose fairly among millions.
    std::size_t pick(float coarse, float fine) const {
        const double fraction = coarse + 0x1p-24 * fine;
        return std::min<std::size_t>(std::ranges::upper_bound(sums_, fraction * total()) - sums_.begin(),
                                     sums_.size() - 1);
    }

private:
    std::vector<double> sums_;
};

}  // namespace mote
