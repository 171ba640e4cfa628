// Nearest-neighbour search over a growing list of points, with nanoflann's dynamic k-d tree.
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

    /// Indexes the points that were appended since the last call.
    void catch_up();
    /// The index of the nearest point that `accepts` allows, if any. Ties go to the lower index. Thread-safe.
    std::optional<std::uint32_t> nearest(Vec3 position, FunctionRef<bool(std::uint32_t)> accepts) const;

private:
    struct Forest;

    std::unique_ptr<Forest> forest_;
};

}  // namespace mote
