#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <vector>

#include "base/function_ref.h"
#include "math/vec.h"

namespace mote {

/// Finds the nearest of a growing list of points, in logarithmic time.
class PointIndex {
public:
    /// The list must outlive this.
    explicit PointIndex(const std::vector<Vec3>& points);
    PointIndex(const PointIndex&) = delete;
    PointIndex& operator=(const PointIndex&) = delete;
    ~PointIndex();

    /// Takes in the points that were added since the last call.
    void catch_up();
    /// Among those that `accepts`. Ties go to the lower number. Runs on many threads at once.
    std::optional<std::uint32_t> nearest(Vec3 position, FunctionRef<bool(std::uint32_t)> accepts) const;

private:
    struct Forest;

    std::unique_ptr<Forest> forest_;
};

}  // namespace mote
