#include "io/particles/particle_sequence.h"

#include <numeric>

#include "math/local_origin.h"
#include "os/parallel.h"

namespace mote {
namespace {

/// Finds a particle's row by its id. Of several with one id, the first counts.
class RowsById {
public:
    explicit RowsById(const Particles& particles) {
        for (std::uint32_t row = 0; row < particles.size(); ++row) {
            rows_.emplace_back(particles.id[row], row);
        }
        std::ranges::sort(rows_);
    }

    std::optional<std::uint32_t> find(std::uint32_t id) const {
        const auto found = std::ranges::lower_bound(rows_, std::pair(id, 0U));
        return found != rows_.end() && found->first == id ? std::optional(found->second) : std::nullopt;
    }

    bool has_repeats() const {
        return std::ranges::adjacent_find(rows_, {}, &decltype(rows_)::value_type::first) != rows_.end();
    }

private:
    std::vector<std::pair<std::uint32_t, std::uint32_t>> rows_;
};

Vec3d far_origin_of(const Particles& particles) {
    const Box bounds = particles.bounds();
    return bounds.empty() ? Vec3d{} : local_origin({bounds.low.as<double>(), bounds.high.as<double>()});
}

/// A number's file, with no `loop`: the jump from the last file to the first is no motion.
Path neighbour_of(const Sequence& files, const Path& file, int number, int step) {
    const std::vector<int> existing =
        files.loop || files.missing == Missing::hold ? files.pattern().frames_on_disk() : std::vector<int>{};
    const int own =
        files.pattern().path_on_disk(number) == file ? number : files.resolve(number, existing).value_or(number);
    return files.pattern().path_on_disk(own + step);
}

}  // namespace

void SteadyRadius::apply_to(ParticleFile& file) {
    if (file.channels.has_radius || !files_.is_numbered() || file.particles.size() == 0) {
        return;
    }
    const std::lock_guard lock(mutex_);
    if (!radius_) {
        constexpr float for_one_point = 0.01F;
        radius_ = for_one_point;
        std::size_t most = 0;
        for (const Path& path : files_.sample_files()) {
            Diagnostics().attempt([&] {
                if (const Particles sample = read_particles(path); sample.size() > most) {
                    most = sample.size();
                    radius_ = sample.radius[0];
                }
            });
        }
    }
    file.particles.radius.fill(*radius_);
}

void ParticleSource::declare(Parameters& parameters) {
    files.declare(parameters);
    parameters.add("origin", origin,
                   About{"The point of the `file` that becomes its origin. It is taken off before positions are "
                         "rounded, so a scan at map coordinates keeps its detail.",
                         "m"}
                       .otherwise("the file's own"));
    parameters.add(
        "up", up,
        About{"The axis that points up in the `file`. The particles are turned so that it becomes +Y."}.otherwise(
            "as its file states, or else y"));
    parameters.add("radius", radius,
                   About{"Radius of every particle of the `file`, in the scene's units.", "m", at_least(0)}.otherwise(
                       "the file's, or else one that covers a surface"));
    parameters.add("transform", transform,
                   {"Position, rotation and scale of the `file`'s particles in the scene, which may be animated."});
}

std::vector<Path> ParticleSource::files_at(int frame) const {
    const int number = files.number_of(frame);
    const std::optional<Path> own = files.file_of(number);
    if (!own) {
        return {};
    }
    const ParticleChannels channels = peek_channels(*own);
    std::vector<Path> all = channels.has_radius || radius ? std::vector<Path>{} : files.sample_files();
    if (!channels.has_velocity && channels.has_id) {
        all.push_back(neighbour_of(files, *own, number, -1));
        all.push_back(neighbour_of(files, *own, number, 1));
    }
    all.push_back(*own);
    return all;
}

const ParticleSequenceReader::Stored& ParticleSequenceReader::read(const Path& path) {
    if (const auto found = std::ranges::find(held_, path, &Stored::path); found != held_.end()) {
        return *found;
    }
    // Only velocities from ids need the files before and after. Otherwise two are never in memory.
    const auto needs_neighbours = [](const ParticleChannels& channels) {
        return !channels.has_velocity && channels.has_id;
    };
    while (!held_.empty() && (held_.size() > 2 || !needs_neighbours(held_.back().file.channels))) {
        held_.pop_front();
    }
    Stored stored{path, {}, source_.origin.value_or(Vec3{}).as<double>()};
    stored.file = read_particle_file(path, stored.origin);
    if (const Vec3d middle = source_.origin ? Vec3d{} : far_origin_of(stored.file.particles); middle != Vec3d{}) {
        stored = {path, {}, middle};
        stored.file = read_particle_file(path, middle);
    }
    if (!source_.radius) {
        radius_.apply_to(stored.file);
    }
    return held_.emplace_back(std::move(stored));
}

/// By central differences, or by one-sided ones for a particle that only one neighbouring file has.
void ParticleSequenceReader::add_velocities(int number, Stored& stored) {
    const Sequence& files = source_.files;
    Particles& particles = stored.file.particles;
    if (!stored.file.channels.has_id || RowsById(particles).has_repeats()) {
        if (needs_velocity_) {
            report_.warn(
                fmt::format("{}: its particles have neither velocities nor unique ids to find them by, so they get no "
                            "motion blur or motion vectors",
                            files.name.path.string()));
        }
        return;
    }
    report_.remark(fmt::format("{}: its particles have no velocities, so Mote finds them from their ids",
                               files.name.path.string()));
    std::vector<std::uint8_t> steps(particles.size());
    for (const int step : {-1, 1}) {
        if (const Path path = neighbour_of(files, stored.path, number, step); std::filesystem::exists(path)) {
            const Stored& neighbour = read(path);
            const Particles& other = neighbour.file.particles;
            const Vec3 apart = (neighbour.origin - stored.origin).as<float>();
            const RowsById rows(other);
            parallel_items(particles.size(), [&](std::size_t row) {
                if (const std::optional<std::uint32_t> found = rows.find(particles.id[row])) {
                    particles.velocity.set(
                        row, particles.velocity[row] +
                                 static_cast<float>(step) * (other.position[*found] - particles.position[row] + apart));
                    ++steps[row];
                }
            });
        }
    }
    const auto per_second = static_cast<float>(files.fps.value_or(files.timeline().fps));
    parallel_items(particles.size(), [&](std::size_t row) {
        particles.velocity.set(row, per_second / std::max<float>(steps[row], 1) * particles.velocity[row]);
    });
}

void ParticleSequenceReader::place(double time, Stored& stored) {
    constexpr double instant = 1.0 / 512;
    Particles& particles = stored.file.particles;
    const Affine model_from_file =
        (source_.up ? upright_from(*source_.up) * stored.file.channels.upright_from_file.inverse() : Affine{}) *
        Affine::translation(source_.origin ? Vec3d{} : stored.origin);
    const auto world_from_file = [&](double at) { return source_.transform.world_from_model(at) * model_from_file; };
    if (const auto pace = static_cast<float>(source_.files.playback_rate); pace != 1 && source_.files.is_numbered()) {
        parallel_items(particles.size(),
                       [&](std::size_t row) { particles.velocity.set(row, pace * particles.velocity[row]); });
    }
    transform_particles(world_from_file(time), particles,
                        source_.transform.is_constant() || source_.transform.jumps(time - instant, time + instant)
                            ? std::nullopt
                            : std::optional(rate_of_change(world_from_file(time - instant),
                                                           world_from_file(time + instant), 2 * instant)));
    if (source_.radius) {
        particles.radius.fill(*source_.radius);
    }
    const Vec3d middle = far_origin_of(particles);
    if (const double step = largest(abs(middle)) * std::numeric_limits<float>::epsilon();
        step > 1e-3 && !std::exchange(has_warned_, true)) {
        const Vec3d suggested = source_.origin ? stored.origin + middle : stored.origin;
        report_.warn(fmt::format(
            R"({}: it lies so far from the origin that positions are rounded to about {:.1g} m; set "origin" to [{}, {}, {}])",
            source_.files.name.path.string(), step, suggested.x, suggested.y, suggested.z));
    }
}

const Particles& ParticleSequenceReader::at(int frame) {
    const Sequence& files = source_.files;
    const int number = files.number_of(frame);
    const std::optional<Path> path = files.file_of(number);
    placed_ = {};
    if (!path) {
        return placed_;
    }
    return *files.name.location.locate_errors([&]() -> const Particles* {
        const Stored& stored = read(*path);
        const bool lacks_velocity = files.is_numbered() && !stored.file.channels.has_velocity;
        const bool stays = !source_.up && !source_.radius && files.playback_rate == 1 &&
                           source_.transform.is_constant() && source_.transform.world_from_model(0) == Affine{} &&
                           (source_.origin || stored.origin == Vec3d{});
        if (stays && !(lacks_velocity && (stored.file.channels.has_id || needs_velocity_))) {
            return &stored.file.particles;
        }
        Stored own = stored;
        if (lacks_velocity) {
            add_velocities(number, own);
        }
        if (!stays) {
            place((frame - files.timeline().first_frame) / files.timeline().fps, own);
        }
        placed_ = std::move(own.file.particles);
        return &placed_;
    });
}

}  // namespace mote
