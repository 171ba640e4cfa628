#include "sim/filling.h"

#include "math/math.h"

namespace mote {

void declare_spacing(Parameters& parameters, std::optional<float>& spacing, std::string_view doc) {
    parameters.add("spacing", spacing, About{doc, "m", above(1e-6)}.otherwise("none"));
}

void use_filling_defaults(const Json& emitter, bool is_jet, InitialAttributes& initial) {
    constexpr float for_ever = 1e9F;
    if (emitter.find("life") == nullptr) {
        initial.life = {for_ever};
    }
    if (!is_jet && emitter.find("speed") == nullptr) {
        initial.speed = {0};
    }
}

float spacing_for(float wanted, double volume, const EmitterContext& context) {
    const double count = volume / wanted / wanted / wanted;
    const double thinning = context.budget     ? std::clamp(count / context.budget->particles, 1.0, 1e9)
                            : context.is_draft ? draft_weight(count)
                                               : 1;
    require_within_limit(count / thinning);
    return thinning > 1 ? wanted * power(static_cast<float>(thinning), 1.F / 3) : wanted;
}

EmitterContext unthinned(EmitterContext context) {
    context.is_draft = false;
    return context;
}

void for_each_site(const Box& box, Vec3 spacing, FunctionRef<void(Vec3)> visit) {
    const Vec3d counts = max(floor((box.size() / spacing).as<double>() + Vec3d::all(1e-3)), Vec3d::all(1));
    require_within_limit(counts.x * counts.y * counts.z / 20);
    const Vec3d first = box.center().as<double>() - 0.5 * (counts - Vec3d::all(1)) * spacing.as<double>();
    const Vec3i count = counts.as<int>();
    for (int z = 0; z < count.z; ++z) {
        for (int y = 0; y < count.y; ++y) {
            for (int x = 0; x < count.x; ++x) {
                visit((first + Vec3i{x, y, z}.as<double>() * spacing.as<double>()).as<float>());
            }
        }
    }
}

Vec3 disorder_of(const EmitterContext& context, std::uint64_t birth) {
    const MatterModel* const matter = context.dynamics.rules().matter.get();
    return matter != nullptr && matter->disorder() > 0
               ? matter->disorder() * Random({context.key.bits + 1}, birth).in_cube()
               : Vec3{};
}

std::vector<std::uint32_t> rows_in_solids(std::span<const Collider* const> solids, const ParticleBuffer& buffer,
                                          std::size_t first) {
    std::vector<std::uint8_t> is_buried(buffer.size() - first);
    std::vector<std::uint8_t> is_inside(is_buried.size());
    for (const Collider* solid : solids) {
        if (!solid->is_hollow()) {
            parallel_items(is_inside.size(), [&](std::size_t slot) {
                is_inside[slot] = solid->distance(buffer.position[first + slot].as<double>(), 1e-6) < 0 ? 1 : 0;
            });
            if (2 * std::ranges::count(is_inside, 1) <= std::ssize(is_inside)) {
                std::ranges::transform(is_buried, is_inside, is_buried.begin(), std::bit_or{});
            }
        }
    }
    std::vector<std::uint32_t> rows;
    for (std::size_t slot = 0; slot < is_buried.size(); ++slot) {
        if (is_buried[slot] != 0) {
            rows.push_back(static_cast<std::uint32_t>(first + slot));
        }
    }
    return rows;
}

}  // namespace mote
