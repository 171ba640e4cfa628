// Morphing between particle shapes. At a morph's start the old shape gives up its particles, and each is paired with a
// position in the new one. Both sets are sorted in k-d tree order, so that neighbours stay neighbours and top goes to
// top. Where the counts differ, the extra particles fade in or out on the way. In flight, the system's forces push
// particles off their paths, and that offset decays to zero as they land.
#include "sim/shape/morph.h"

#include "math/math.h"

namespace mote {
namespace {

void sort_in_space(std::span<Resident> residents, int depth) {
    if (residents.size() < 2) {
        return;
    }
    const int axis = (depth + 1) % 3;
    const std::size_t half = residents.size() / 2;
    // With no two keys equal, the halves do not depend on the library's algorithm.
    std::ranges::nth_element(residents, residents.begin() + static_cast<std::ptrdiff_t>(half), {},
                             [axis](const Resident& resident) {
                                 return std::tuple(resident.position[axis], resident.position, resident.id);
                             });
    sort_in_space(residents.first(half), depth + 1);
    sort_in_space(residents.subspan(half), depth + 1);
}

/// The particles of one morph while they travel between the two shapes.
class Flight {
public:
    Flight(const Morph& morph, const ShapeState& from, const ShapeOptions& options, const EmitterContext& context)
        : morph_(morph),
          from_(from),
          to_(context.sim_context.shape(morph.shape.text)),
          options_(options),
          context_(context),
          attributes_(options.attributes, context.key, buffer_, context.dynamics.required_attribute()),
          scripted_(context.dynamics.rules(), buffer_) {
        buffer_.mass = UniformColumn(options.mass);
        buffer_.charge = UniformColumn(options.charge);
        buffer_.ids = &context.ids;
        context.dynamics.add_attributes(buffer_);
    }

    const Morph& morph() const { return morph_; }

    void take_off(ShapeParticles& from, ShapeParticles& to, const Step& step) {
        first_step_ = step.number;
        last_step_ =
            std::max<std::int64_t>(step.number + 1, std::llround((morph_.start + morph_.duration) * step.rate));
        Particles retired;
        std::vector<Resident> sources = from.retire(step, retired);
        std::vector<Resident> targets = to.plan_filling(step);
        sort_in_space(sources, 0);
        sort_in_space(targets, 0);
        const std::size_t count = sources.empty() || targets.empty() ? 0 : std::max(sources.size(), targets.size());
        std::uint64_t next_id = context_.ids.allocate(static_cast<double>(count - std::min(count, sources.size())), 0);
        buffer_.resize(count);
        for (std::size_t index = 0; index < count; ++index) {
            const auto rank = [&](const std::vector<Resident>& among, std::size_t at) {
                return at * among.size() / count;
            };
            const auto is_repeat = [&](const std::vector<Resident>& among) {
                return index > 0 && rank(among, index) == rank(among, index - 1);
            };
            Route& route = routes_.emplace_back(
                Route{sources[rank(sources, index)], targets[rank(targets, index)], !is_repeat(targets)});
            route.source.look.alpha *= is_repeat(sources) ? 0 : 1;
            route.target.look.alpha *= route.lands ? 1 : 0;
            route.target.id = buffer_.id[index] =
                is_repeat(sources) ? static_cast<std::uint32_t>(next_id++) : route.source.id;
            // The top leaves first, with a little disorder.
            const Boxi& bounds = from_.shape().voxels.bounds();
            const float height =
                (route.source.position.y - static_cast<float>(bounds.low.y)) / static_cast<float>(bounds.size().y + 1);
            Random random(context_.key, context_.ids.serial_of(route.target.id));
            route.delay = morph_.stagger * saturate(0.8F * (1 - height) + 0.2F * random.uniform());
            buffer_.place_newborn(index, on_path(route, 0, from_.now(), to_.now()), {});
            buffer_.copy_optional_rows(retired, {&route.source.row, 1}, index);
            scripted_.set_change(index, route.source.change);
            buffer_.life[index] = std::numeric_limits<float>::infinity();
        }
        if (morph_.style.order) {
            Column3 places(count);
            parallel_items(count, [&](std::size_t index) {
                places.set(index, from_.place_in_bounds(routes_[index].source.position));
            });
            const std::vector<float> turns = morph_.style.turns_of(places, buffer_.id.data(), buffer_.expression_key);
            parallel_items(count, [&](std::size_t index) { routes_[index].delay = morph_.stagger * turns[index]; });
        }
    }

    bool is_over(const Step& step) const { return step.number >= last_step_; }

    void advance(const Step& step) {
        const Vec2 sizes = voxel_sizes(step);
        parallel_chunks(buffer_.size(), particles_per_chunk, [&](Chunk chunk) {
            scripted_.around(
                chunk, [&](std::size_t row) { return look_of(row, static_cast<double>(step.number), sizes); },
                [&] { context_.dynamics.move(buffer_, chunk, step, [](ForceAccumulator&, double) {}, nullptr); });
            attributes_.advance(chunk, step.duration());
            const Column3 swirls = morph_.style.swirls_at(buffer_.position, chunk.begin, chunk.size(), context_.key);
            for (std::size_t index = chunk.begin; index < chunk.end; ++index) {
                const Route& route = routes_[index];
                const float before = progress(route, static_cast<double>(step.number - 1));
                const float now = progress(route, static_cast<double>(step.number));
                Vec3 offset = buffer_.position[index] - on_path(route, before, from_.before(), to_.before());
                offset = swirls.empty() ? offset : offset + (now - before) * swirls[index - chunk.begin];
                const float kept = now > 0 && before < 1 ? std::sqrt((1 - now) / (1 - before)) : 0;
                buffer_.position.set(index, on_path(route, now, from_.now(), to_.now()) + kept * offset);
                buffer_.velocity.set(index, kept > 0 ? buffer_.velocity[index] : Vec3{});
            }
        });
    }

    std::vector<Resident> arrivals() const {
        std::vector<Resident> landed;
        for (std::uint32_t row = 0; row < routes_.size(); ++row) {
            if (routes_[row].lands) {
                landed.emplace_back(routes_[row].target).row = row;
                landed.back().change = scripted_.change_of(row);
            }
        }
        return landed;
    }

    const Particles& rows() const { return buffer_; }

    std::size_t show(const Step& step, float behind, Particles& frame, std::size_t first) const {
        frame.resize(std::max(frame.size(), first + routes_.size()));
        parallel_items(routes_.size(), [&, sizes = voxel_sizes(step)](std::size_t index) {
            const Appearance look =
                scripted_.changed(look_of(index, static_cast<double>(step.number) - behind * step.rate, sizes), index);
            const std::size_t to = first + index;
            frame.id[to] = buffer_.id[index];
            frame.position.set(to, buffer_.position_before(index, behind, step.duration()));
            frame.velocity.set(to, (buffer_.position[index] - buffer_.previous[index]) / step.duration());
            frame.color.set(to, look.color);
            frame.alpha[to] = look.alpha;
            frame.radius[to] = look.radius * options_.radius_factor(context_, buffer_.id[index]);
            frame.age[to] = 0;
            frame.life[to] = static_cast<float>(morph_.duration);
        });
        attributes_.show(behind, frame, first);
        return first + routes_.size();
    }

    void serialize(Archive& archive, const Step& step) {
        archive(first_step_, last_step_, routes_, buffer_);
        const auto is_sound = [&](const Route& route) {
            return from_.has_frame(route.source.frame) && to_.has_frame(route.target.frame);
        };
        Archive::require(routes_.size() == buffer_.size() && std::ranges::all_of(routes_, is_sound) &&
                         first_step_ > -max_steps && first_step_ <= step.number && last_step_ > step.number &&
                         last_step_ < std::numeric_limits<std::int64_t>::max() / 2);
    }

private:
    struct Route {
        Resident source;
        Resident target;
        bool lands = true;
        float delay = 0;  ///< As a fraction of the morph.

        void serialize(Archive& archive) { archive(source, target, lands, delay); }
    };

    /// `tick` is a step's number, or a moment between two.
    float progress(const Route& route, double tick) const {
        const double fraction =
            (tick - static_cast<double>(first_step_)) / static_cast<double>(last_step_ - first_step_);
        return static_cast<float>(smoothstep((fraction - route.delay) / (1 - morph_.stagger)));
    }

    /// Of the two shapes, in metres.
    Vec2 voxel_sizes(const Step& step) const {
        return {static_cast<float>(from_.placed().world_from_index(step.end()).mean_scale()),
                static_cast<float>(to_.placed().world_from_index(step.end()).mean_scale())};
    }

    /// Its radius is in metres.
    Appearance look_of(std::size_t row, double tick, Vec2 sizes) const {
        const Appearance& source = routes_[row].source.look;
        const Appearance& target = routes_[row].target.look;
        const float fraction = progress(routes_[row], tick);
        return {mix(source.color, target.color, fraction), mix(source.alpha, target.alpha, fraction),
                mix(source.radius * sizes.x, target.radius * sizes.y, fraction)};
    }

    static Vec3 on_path(const Route& route, float fraction, const Pose& from, const Pose& to) {
        return mix(from.world_from_index[route.source.frame].point(route.source.position),
                   to.world_from_index[route.target.frame].point(route.target.position), fraction);
    }

    const Morph& morph_;
    const ShapeState& from_;
    const ShapeState& to_;
    const ShapeOptions& options_;
    EmitterContext context_;
    std::int64_t first_step_ = 0;
    std::int64_t last_step_ = 0;
    std::vector<Route> routes_;
    ParticleBuffer buffer_;
    ActiveAttributes attributes_;
    ScriptedLooks scripted_;
};

class MorphingParticles final : public EmitterState {
public:
    MorphingParticles(const std::string& first_shape, std::span<const Morph> morphs, const ShapeOptions& options,
                      const EmitterContext& context)
        : morphs_(morphs), options_(options), context_(context) {
        stages_.push_back(make_stage(first_shape));
    }

    void begin(const Step& step, EventLog* record) override {
        stages_.back()->begin(step, record);
        take_off_if_due(step);
    }

    void list_buffers(std::vector<ParticleBuffer*>& buffers) override {
        for (const std::unique_ptr<ShapeParticles>& stage : stages_) {
            stage->list_buffers(buffers);
        }
    }

    void move(const Step& step, bool is_recorded) override {
        for (const std::unique_ptr<ShapeParticles>& stage : stages_) {
            stage->move(step, is_recorded);
        }
        if (flight_) {
            flight_->advance(step);
        }
    }

    bool has_orientation() const override { return stages_.front()->has_orientation(); }

    void finish(const Step& step, EventLog* record) override {
        for (const std::unique_ptr<ShapeParticles>& stage : stages_) {
            stage->finish(step, record);
        }
        if (flight_ && flight_->is_over(step)) {
            stages_.emplace_back(make_stage(flight_->morph().shape.text))
                ->begin_with(flight_->arrivals(), flight_->rows(), step);
            flight_.reset();
        }
        take_off_if_due(step);
    }

    std::size_t show(const Step& step, float behind, Particles& frame, std::size_t first) const override {
        for (const std::unique_ptr<ShapeParticles>& stage : stages_) {
            first = stage->show(step, behind, frame, first);
        }
        return flight_ ? flight_->show(step, behind, frame, first) : first;
    }

    void serialize(Archive& archive, const Step& step) override {
        std::uint64_t landed = stages_.size() - 1;
        bool is_flying = flight_.has_value();
        archive(landed, is_flying);
        for (; stages_.size() <= landed || is_flying != flight_.has_value(); morphs_ = morphs_.subspan(1)) {
            Archive::require(!morphs_.empty());
            if (stages_.size() <= landed) {
                stages_.push_back(make_stage(morphs_.front().shape.text));
            } else {
                flight_.emplace(morphs_.front(), stages_.back()->state(), options_, context_);
            }
        }
        for (const std::unique_ptr<ShapeParticles>& stage : stages_) {
            stage->serialize(archive, step);
        }
        if (flight_) {
            flight_->serialize(archive, step);
        }
    }

private:
    std::unique_ptr<ShapeParticles> make_stage(const std::string& shape) const {
        return std::make_unique<ShapeParticles>(context_.sim_context.shape(shape), options_, context_);
    }

    void take_off_if_due(const Step& step) {
        if (!flight_ && !morphs_.empty() &&
            morphs_.front().start * step.rate - tick_tolerance <= static_cast<double>(step.number)) {
            flight_.emplace(morphs_.front(), stages_.back()->state(), options_, context_)
                .take_off(*stages_.back(), *make_stage(morphs_.front().shape.text), step);
            morphs_ = morphs_.subspan(1);
        }
    }

    std::span<const Morph> morphs_;  ///< Those still to come.
    ShapeOptions options_;
    EmitterContext context_;
    /// The last is the living shape, unless there is a flight. The others hold only fading particles.
    std::vector<std::unique_ptr<ShapeParticles>> stages_;
    std::optional<Flight> flight_;
};

}  // namespace

void Morph::declare(Parameters& parameters) {
    parameters.add("shape", shape, About{"Name of the shape to morph into."}.needed());
    parameters.add("start", start, {"Time at which the first particles leave the old shape.", "s"});
    parameters.add("duration", duration,
                   {"Time from `start` until the last particles land in the new shape.", "s", above(0, 1e6)});
    parameters.add("stagger", stagger,
                   {"Fraction of `duration` over which departures are spread, in their `order`. At 0 all particles "
                    "leave together.",
                    "", between(0, 0.95)});
    style.declare(parameters, "from the top down");
}

std::unique_ptr<EmitterState> make_morphing_particles(const std::string& first_shape, std::span<const Morph> morphs,
                                                      const ShapeOptions& options, const EmitterContext& context) {
    return std::make_unique<MorphingParticles>(first_shape, morphs, options, context);
}

}  // namespace mote
