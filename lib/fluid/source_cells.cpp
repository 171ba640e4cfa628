// Rasterizes solids, signed distance functions and balls into the cells of a fluid's domain.
#include "fluid/source.h"
#include "world/simulation_context.h"

namespace mote {

Boxi CellSpace::cells_within(const Boxd& box, const Affine& cell_from_other) const {
    const Boxd cells = cell_from_other.bounds(box);
    const auto held = [&](Vec3d position) {
        return floor(max(Vec3d::all(-1), min(position - Vec3d::all(0.5), (domain - Vec3i::all(1)).as<double>())))
            .as<int>();
    };
    const Boxi found = box.empty() ? Boxi{} : Boxi{held(cells.low) + Vec3i::all(1), held(cells.high)};
    if (const Vec3d size = found.empty() ? Vec3d{} : found.size().as<double>(); size.x * size.y * size.z > max_cells) {
        throw InputError(
            R"(a source spans more than {:.0f} million cells; make it smaller, or give the fluid a "size")",
            max_cells / 1e6);
    }
    return found;
}

void for_each_near(const Collider& solid, const CellSpace& space, Boxi cells, double reach,
                   FunctionRef<void(Vec3i, double)> visit) {
    const Affine world_from_cell = space.world_from_cell();
    std::vector<Boxi> waiting{cells};
    while (!waiting.empty() && !cells.empty()) {
        const Boxi block = waiting.back();
        waiting.pop_back();
        const Vec3i size = block.size();
        const Vec3d center =
            world_from_cell.point((CellSpace::center_of(block.low) + CellSpace::center_of(block.high)) / 2.0);
        const double radius = world_from_cell.mean_scale() * length(size.as<double>()) / 2;
        // A level set holds distances only near its surface, so large blocks are culled by the bounds alone.
        if (largest(size) > 1) {
            if (!solid.may_be_within(center, reach + radius)) {
                continue;
            }
        } else if (const double distance = solid.distance(center, 1.01 * (reach + radius));
                   distance >= reach + radius) {
            continue;
        } else if (size == Vec3i{}) {
            visit(block.low, distance);
            continue;
        }
        const int axis = size.x == largest(size) ? 0 : size.y == largest(size) ? 1 : 2;
        Boxi low = block;
        Boxi high = block;
        low.high[axis] = block.low[axis] + size[axis] / 2;
        high.low[axis] = low.high[axis] + 1;
        waiting.insert(waiting.end(), {high, low});
    }
}

std::vector<SourceCell> FluidSource::cells_of_form(const CellSpace& space, const Affine& model_from_form,
                                                   Vec3 half_size, FunctionRef<double(Vec3d)> distance) {
    const double cell_size = space.model_from_cell.mean_scale();
    const Affine form_from_cell = model_from_form.inverse() * space.model_from_cell;
    const Vec3d reach = half_size.as<double>() + Vec3d::all(cell_size);
    const Boxi box = space.cells_within({-reach, reach}, form_from_cell.inverse());
    const Vec3i size = box.empty() ? Vec3i{} : box.size() + Vec3i::all(1);
    const std::size_t rows = static_cast<std::size_t>(size.y) * size.z;
    const std::size_t rows_per_task = 1 + 2000 / (size.x + 1);
    std::vector<std::vector<SourceCell>> found(chunk_count(rows, rows_per_task));
    parallel_chunks(rows, rows_per_task, [&](Chunk chunk) {
        for (auto row = static_cast<int>(chunk.begin); row < static_cast<int>(chunk.end); ++row) {
            for (Vec3i cell = box.low + Vec3i{0, row % size.y, row / size.y}; cell.x <= box.high.x; ++cell.x) {
                // The weight falls off over nearly two cells, so that even a primitive smaller than a cell covers some.
                const double weight =
                    0.5 - distance(form_from_cell.point(CellSpace::center_of(cell))) / (1.8 * cell_size);
                if (weight > 0) {
                    found[chunk.index].push_back({cell, static_cast<float>(std::min(weight, 1.0))});
                }
            }
        }
    });
    return concatenated(found);
}

void FluidSource::add_ball(const CellSpace& space, const Affine& cell_from_world, Vec3 position, float radius,
                           SourceCell values, std::vector<SourceCell>& cells) {
    Vec3d center = cell_from_world.point(position.as<double>());
    center.z = space.axes == 2 ? 0.5 : center.z;
    if (!is_finite(center)) {
        return;
    }
    const double reach = radius * cell_from_world.mean_scale();
    const Vec3d half = Vec3d::all(std::max(reach, 0.5));
    const Boxi box = space.cells_within({center - half, center + half}, {});
    for (values.cell.z = box.low.z; values.cell.z <= box.high.z; ++values.cell.z) {
        for (values.cell.y = box.low.y; values.cell.y <= box.high.y; ++values.cell.y) {
            for (values.cell.x = box.low.x; values.cell.x <= box.high.x; ++values.cell.x) {
                if (length(CellSpace::center_of(values.cell) - center) <= std::max(reach, 0.87)) {
                    cells.push_back(values);
                }
            }
        }
    }
}

void FluidSource::merge(std::vector<SourceCell>& cells) {
    std::ranges::stable_sort(cells, {}, [](const SourceCell& cell) {
        return std::tuple(cell.cell.z, cell.cell.y, cell.cell.x, -cell.weight);
    });
    cells.erase(std::ranges::unique(cells, {}, &SourceCell::cell).begin(), cells.end());
}

}  // namespace mote
