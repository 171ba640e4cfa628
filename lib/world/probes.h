// Answers what expressions ask about a scene's objects and volumes.
#pragma once

#include "expression/program.h"
#include "world/reference.h"
#include "world/world.h"

namespace mote {

class Probes {
public:
    /// The present voxels of a volume that is not read from files.
    using VoxelsOf = FunctionRef<std::shared_ptr<const VoxelShape>(const std::string& volume)>;

    /// The world must outlive this.
    explicit Probes(const World& world);
    Probes(const Probes&) = delete;
    Probes& operator=(const Probes&) = delete;
    ~Probes();

    /// Makes ready for the queries among these references, from the next `advance` on.
    void watch(const References& references);
    /// Takes the state at the end of a step.
    void advance(const Step& step, VoxelsOf voxels_of);
    /// A `QueryAnswerer`. Runs on many threads at once.
    void operator()(const Query& query, std::span<Vec3> points) const;

private:
    class ObjectProbe;
    class GridProbe;

    const World& world_;
    std::map<std::string, std::unique_ptr<ObjectProbe>> objects_;
    std::map<std::tuple<std::string, std::string, Query::Kind>, std::unique_ptr<GridProbe>> grids_;
};

}  // namespace mote
