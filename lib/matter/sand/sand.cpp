// Sand: grains in contact, stepped in many short substeps; see grain_step.cpp. The substep follows from how stiff the
// grains must be to bear a pile of them. Contacts are found anew whenever the fast grains have gone one and a half
// diameters.
#include <numeric>

#include "config/animated.h"
#include "math/math.h"
#include "matter/matter.h"
#include "matter/sand/grains.h"

namespace mote {

void Grains::resize(std::size_t count) {
    for (Column3* column : {&position, &velocity, &acceleration}) {
        column->resize(count);
        column->resize(count + widest_lanes);
    }
    for (Column<float>* column : {&radius, &mobility, &agitation}) {
        column->resize(count);
        column->resize(count + widest_lanes);
    }
    number.resize(count);
    earlier.resize(count);
}

namespace {

constexpr const char* grain_place = "grain";  ///< A particle's place among the grains in the last step, plus 1.
constexpr float earth_gravity = 9.81F;

struct SandSettings {
    Keyed<float> friction_angle{32};
    Keyed<float> cohesion;
    float stiffness = 1;
};

/// The friction between two grains at which a poured heap stands at that angle. The table was measured on heaps.
float grain_friction(float friction_angle) {
    static const Keyed<float> table = [] {
        Keyed<float> measured;
        measured.keys = {{10, 0.02F}, {17, 0.085F}, {22, 0.15F}, {26, 0.22F}, {32, 0.32F}, {41, 0.56F}, {45, 0.7F}};
        return measured;
    }();
    return table.at(friction_angle);
}

class SandSolver final : public MatterSolver {
public:
    explicit SandSolver(const SandSettings& settings) : settings_(settings) {}

    void advance(const MatterStep& work) override {
        const Vec2 radii = gather(work.rows);
        const float duration = work.step.duration();
        const float diameter = radii.x + radii.y;
        const double time = work.step.start();
        const float bond = settings_.cohesion.at(time) / (diameter + 1e-20F);
        const int substeps = substeps_for(diameter, bond, duration);
        const float fast = nearly_largest(grains_.size(), [&](std::size_t grain) {
            return length(grains_.velocity[grain] + duration * grains_.acceleration[grain]);
        });
        const auto searches = static_cast<int>(std::clamp(std::ceil(fast * duration / (1.5F * diameter + 1e-20F)), 1.F,
                                                          std::ceil(static_cast<float>(substeps) / 4)));
        const float pace = std::sqrt(earth_gravity * diameter) + 1e-15F;
        const GrainRules rules{duration / static_cast<float>(substeps),
                               grain_friction(settings_.friction_angle.at(time)),
                               earth_gravity * bond,
                               pace,
                               pace / (diameter + 1e-20F),
                               radii.x == radii.y};
        for (int search = 0; search < searches; ++search) {
            const int first = search * substeps / searches;
            const int count = (search + 1) * substeps / searches - first;
            find_contacts(work, bond > 0 ? cohesion_range : 0.05F, 2.7F * radii.y + 1e-9F,
                          static_cast<double>(first) / substeps, static_cast<double>(count) / substeps);
            take_substeps(rules, count);
        }
        scatter(work.rows);
    }

    void serialize(Archive& archive) override {
        archive(origin_, layers_, positions_, agitation_, contacts_);
        Archive::require(agitation_.size() >= positions_.size());
        Archive::require(contacts_.size() == chunk_count(positions_.size(), grains_per_chunk) && layers_ >= 0 &&
                         layers_ < 1e9F);
        for (const ChunkContacts& chunk : contacts_) {
            Archive::require(chunk.starts.back() == chunk.blocks.size() && chunk.active.size() == chunk.blocks.size());
            for (std::size_t group = 0; group < groups_per_chunk; ++group) {
                Archive::require(chunk.starts[group] <= chunk.starts[group + 1] &&
                                 chunk.starts[group + 1] - chunk.starts[group] <= 16);
            }
            for (const ContactBlock& block : chunk.blocks) {
                Archive::require(std::ranges::min(block.other) >= 0 &&
                                 std::cmp_less_equal(std::ranges::max(block.other), spare_place(positions_.size())));
            }
        }
    }

private:
    Vec3 in_world(Vec3 position) const { return (*origin_ + position.as<double>()).as<float>(); }

    /// Takes the grains from the particles. Returns their least and greatest radius.
    Vec2 gather(const MatterRows& rows) {
        places_.resize(rows.size());
        spare_.resize(rows.size());
        rows.for_each_chunk([&](ParticleBuffer& buffer, Chunk chunk, std::size_t number) {
            const Column<std::int32_t>& places = *buffer.find<Column<std::int32_t>>(grain_place);
            for (std::size_t row = chunk.begin; row < chunk.end; ++row, ++number) {
                const MatterMotion motion = rows.motion_of(buffer, row);
                const bool is_there = motion.state != MatterMotion::State::absent && buffer.radius[row] > 0 &&
                                      is_finite(motion.position + motion.velocity + motion.acceleration);
                places_[number] = is_there ? 0 : -1;
                spare_.position.set(number, motion.position);
                spare_.velocity.set(number, motion.velocity);
                spare_.acceleration.set(number, motion.acceleration);
                spare_.radius[number] = buffer.radius[row];
                spare_.mobility[number] = motion.state == MatterMotion::State::free ? 1 : 0;
                spare_.number[number] = static_cast<std::uint32_t>(number);
                spare_.earlier[number] =
                    places[row] > 0 && std::cmp_less_equal(places[row], positions_.size()) ? places[row] - 1 : -1;
            }
        });
        std::vector<std::uint32_t> present;
        Vec2 radii{std::numeric_limits<float>::max(), 0};
        for (std::uint32_t number = 0; number < places_.size(); ++number) {
            if (places_[number] == 0) {
                present.push_back(number);
                radii = {std::min(radii.x, spare_.radius[number]), std::max(radii.y, spare_.radius[number])};
            }
        }
        take_from_spare(present.size(), [&](std::size_t grain) { return present[grain]; });
        if (!origin_ && !present.empty()) {
            origin_ = grains_.position[present.size() / 2].as<double>();
        }
        // A grain that nothing else has moved keeps the digits that its particle lacks.
        parallel_items(grains_.size(), [&](std::size_t grain) {
            const std::int32_t earlier = grains_.earlier[grain];
            grains_.agitation[grain] = earlier >= 0 ? agitation_[earlier] : 0;
            grains_.position.set(grain, earlier >= 0 && in_world(positions_[earlier]) == grains_.position[grain]
                                            ? positions_[earlier]
                                            : (grains_.position[grain].as<double>() - *origin_).as<float>());
        });
        earlier_count_ = positions_.size();
        return present.empty() ? Vec2{} : radii;
    }

    template <class SourceOf>
    void take_from_spare(std::size_t count, const SourceOf& source_of) {
        grains_.resize(count);
        parallel_items(count, [&](std::size_t grain) {
            const std::size_t source = source_of(grain);
            grains_.position.set(grain, spare_.position[source]);
            grains_.velocity.set(grain, spare_.velocity[source]);
            grains_.acceleration.set(grain, spare_.acceleration[source]);
            grains_.radius[grain] = spare_.radius[source];
            grains_.mobility[grain] = spare_.mobility[source];
            grains_.agitation[grain] = spare_.agitation[source];
            grains_.number[grain] = spare_.number[source];
            grains_.earlier[grain] = spare_.earlier[source];
        });
    }

    /// Enough that the lowest grain of a pile is squeezed by 4%. The pile's height is never revised downward, since a
    /// change of stiffness would stir it.
    int substeps_for(float diameter, float bond, float duration) {
        constexpr float squeeze = 0.04F;
        constexpr float fewest_layers = 30;
        constexpr float most_substeps = 10'000;
        if (std::ranges::none_of(grains_.mobility, [](float mobility) { return mobility > 0; })) {
            return 1;
        }
        const float middle = grains_.position.y[grains_.size() / 2];
        const auto reach = [&](float side) {
            return nearly_largest(grains_.size(), [&](std::size_t grain) {
                return std::max(side * (grains_.position.y[grain] - middle), 0.F);
            });
        };
        const float layers =
            std::min((reach(1) + reach(-1)) / diameter, 1.5F * power(static_cast<float>(grains_.size()), 1.F / 3));
        layers_ = std::max({layers > 1.2F * layers_ ? layers : layers_, fewest_layers, 2 * bond});
        const float frequency = std::sqrt(settings_.stiffness * earth_gravity * layers_ / (squeeze * diameter));
        const float substeps = std::ceil(frequency * duration / stiffest_contact);
        if (!(substeps <= most_substeps)) {
            throw InputError(
                "grains of {:.3g} m need {:.0f} substeps in each step, and the most is {}; use larger grains, or less "
                "stiffness or cohesion, or raise the step rate",
                diameter, substeps, most_substeps);
        }
        return static_cast<int>(substeps);
    }

    /// `time` and `span` are fractions of the step.
    void find_contacts(const MatterStep& work, float margin, float reach, double time, double span) {
        const std::size_t count = grains_.size();
        std::swap(grains_, spare_);
        spare_.position.resize(count);
        grid_.build(spare_.position, reach);
        take_from_spare(count, [&](std::size_t place) { return grid_.index_at(place); });
        ahead_.resize(count + widest_lanes);
        place_of_earlier_.assign(spare_place(earlier_count_) + 1, -1);
        parallel_items(count, [&, seconds = static_cast<float>(span / work.step.rate)](std::size_t grain) {
            ahead_.set(grain, grains_.position[grain] + seconds * grains_.velocity[grain]);
            if (grains_.earlier[grain] >= 0) {
                place_of_earlier_[grains_.earlier[grain]] = static_cast<std::int32_t>(grain);
            }
        });
        std::swap(contacts_, earlier_contacts_);
        contacts_.resize(chunk_count(count, grains_per_chunk));
        parallel_chunks(count, grains_per_chunk, [&](Chunk chunk) {
            find_grain_contacts({grid_, grains_, ahead_, margin, reach, earlier_contacts_, place_of_earlier_}, chunk,
                                contacts_[chunk.index]);
            find_grain_walls(work.walls, grains_, ahead_, *origin_, time, span, chunk, contacts_[chunk.index]);
        });
        std::iota(grains_.earlier.begin(), grains_.earlier.end(), 0);
        earlier_count_ = count;
    }

    void take_substeps(const GrainRules& rules, int count) {
        for (std::vector<Float4>& probes : probes_) {
            probes.resize(spare_place(grains_.size()) + 1);
            probes.back() = Float4{1e12F, 1e12F, 1e12F, 0};
        }
        parallel_chunks(grains_.size(), grains_per_chunk,
                        [&](Chunk chunk) { place_probes(rules, chunk, grains_, probes_[0]); });
        for (int substep = 0; substep < count; ++substep) {
            parallel_chunks(grains_.size(), grains_per_chunk, [&](Chunk chunk) {
                step_grains(rules, static_cast<float>(substep) * rules.duration, chunk, probes_[substep % 2],
                            probes_[1 - substep % 2], contacts_[chunk.index], grains_);
            });
        }
    }

    void scatter(const MatterRows& rows) {
        positions_ = grains_.position;
        positions_.resize(grains_.size());
        agitation_ = grains_.agitation;
        parallel_items(grains_.size(),
                       [&](std::size_t grain) { places_[grains_.number[grain]] = static_cast<std::int32_t>(grain); });
        rows.for_each_chunk([&](ParticleBuffer& buffer, Chunk chunk, std::size_t number) {
            Column<std::int32_t>& places = *buffer.find<Column<std::int32_t>>(grain_place);
            for (std::size_t row = chunk.begin; row < chunk.end; ++row) {
                const std::int32_t grain = places_[number++];
                places[row] = grain + 1;
                if (grain >= 0 && grains_.mobility[grain] > 0) {
                    MatterRows::move(buffer, row, in_world(grains_.position[grain]), grains_.velocity[grain]);
                }
            }
        });
    }

    const SandSettings& settings_;
    std::optional<Vec3d> origin_;  ///< Near the sand, so that floats resolve its overlaps anywhere in the world.
    float layers_ = 0;             ///< The height, in grains, that they are stiff enough to bear.
    Column3 positions_;            ///< Of the grains as the last step left them.
    Column<float> agitation_;
    std::vector<ChunkContacts> contacts_;

    // Working space.
    Grains grains_;
    Grains spare_;
    NeighborGrid grid_;
    Column3 ahead_;
    std::size_t earlier_count_ = 0;
    std::vector<std::int32_t> places_;  ///< Of each particle among the grains, or -1.
    std::vector<std::int32_t> place_of_earlier_;
    std::vector<ChunkContacts> earlier_contacts_;
    std::array<std::vector<Float4>, 2> probes_;
};

class Sand final : public MatterModel {
    void declare(Parameters& parameters) override {
        parameters.add("friction_angle", settings_.friction_angle,
                       {"The slope of a heap that is poured onto a rough floor. Dry sand has about 32.", "degrees",
                        between(10, 45)});
        parameters.add(
            "cohesion", settings_.cohesion,
            {"How strongly grains stick together, as the height of a sheer wall of them that just stands under "
             "Earth's gravity. Wet sand and snow have 0.1 to 1. They also stick to colliders.",
             "m", between(0, 100)});
        parameters.add(
            "stiffness", settings_.stiffness,
            {"Multiplies the grains' stiffness. Raise it if strong forces or fast colliders squash them. The cost "
             "grows with its square root.",
             "", between(0.1, 1e4)});
    }

    /// A lattice of grains would stand for ever.
    float disorder() const override { return 0.25F; }
    void add_columns(ParticleBuffer& buffer) const override { buffer.add_internal<Column<std::int32_t>>(grain_place); }
    std::unique_ptr<MatterSolver> make_solver() const override { return std::make_unique<SandSolver>(settings_); }

    SandSettings settings_;
};

}  // namespace

TypeEntry<MatterModel> sand_matter() {
    return type_entry<MatterModel, Sand>(
        "sand", "Grains that pour, pile up and come to rest. Each is a ball of its particle's radius.");
}

}  // namespace mote
