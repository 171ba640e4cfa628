// A table of points as a model.
#include "io/particles/point_table.h"
#include "base/text.h"
#include "io/models/formats.h"
#include "io/models/vertices.h"

namespace mote {

Model read_point_table(const Path& /*path*/, std::string bytes, Assets& assets) {
    const PointRows rows = read_point_rows(std::move(bytes));
    if (rows.guess) {
        assets.remark(*rows.guess);
    } else if (!rows.other_columns.empty()) {
        assets.remark(fmt::format("these columns are not used: {}", first_few(rows.other_columns)));
    }
    FilePositions positions;
    for (const Vec3d position : rows.positions) {
        positions.add(Decimal::of(position.x), Decimal::of(position.y), Decimal::of(position.z));
    }
    positions.take_off_origin();
    Primitive cloud{.part = {0, positions.local()}, .origin = positions.origin()};
    const Particles& points = rows.file.particles;
    const Column3* const normals = points.find<Column3>("normal");
    for (std::size_t row = 0; row < points.size(); ++row) {
        cloud.part.colors.push_back({points.color[row], 1});
        if (normals != nullptr) {
            cloud.part.normals.push_back((*normals)[row]);
        }
    }
    return point_cloud_of(std::move(cloud), assets);
}

}  // namespace mote
