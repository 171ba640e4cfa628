// A volume from VDB files. Which grid has which role, and the unit of temperature, are decided for a whole sequence.
#include <mutex>

#include "base/text.h"
#include "io/vdb/vdb.h"
#include "math/math.h"
#include "volume/attributes.h"
#include "world/volume.h"

namespace mote {
namespace {

enum class TemperatureUnit : std::uint8_t { automatic, kelvin, normalized };

constexpr std::array<std::string_view, 3> names_of(TemperatureUnit /*unused*/) {
    return {"auto", "kelvin", "normalized"};
}

class FileVolume final : public Volume {
public:
    FileVolume() { look.velocity_blur = 1; }

private:
    /// What a few of the files tell of all.
    struct Survey {
        std::vector<GridEntry> grids;
        float hottest = 0;
    };

    void declare_own(Parameters& parameters) override {
        parameters.add("file", files_.name, About{"A VDB file, or a sequence with `#`."}.needed());
        files_.declare(parameters);
        parameters.add("density", density_,
                       About{"Name of the grid to read as density."}.otherwise("`density`, or the one most like it"));
        parameters.add("temperature_unit", unit_,
                       {"The unit of the `temperature` grid, for the default `glow`. In `normalized`, 1 stands for "
                        "2000 K. `auto` is `kelvin` if the sequence reaches 100."});
    }

    void check(const Json& /*json*/) override { files_.open(); }

    bool is_sequence() const override { return files_.is_numbered(); }
    const Sequence* files() const override { return &files_; }
    bool exists_at(int frame) const override { return !is_sequence() || !files_.lacks(files_.number_of(frame)); }

    bool may_glow() const override {
        const GridRoles roles(survey().grids);
        return !roles[GridRole::flame].empty() || !roles[GridRole::temperature].empty() ||
               !roles[GridRole::emission].empty();
    }

    bool depends_on_samples() const override {
        // With a grid named `density` and no temperature, every file is read the same way.
        std::vector<GridEntry> grids;
        Diagnostics().attempt([&] { grids = list_grids(files_); });
        const GridRoles roles(grids);
        return roles[GridRole::density] != "density" || !roles[GridRole::temperature].empty();
    }

    VolumeVoxels voxels_at(const VolumeMoment& moment) const override {
        const std::optional<Path> file = files_.file_of(files_.number_of(moment.frame));
        std::vector<GridEntry> grids = files_.name.location.locate_errors([&] { return survey().grids; });
        if (file) {
            add_grids(files_.name.location.locate_errors([&] { return list_grids(*file); }), grids);
        }
        const VolumeGrids wanted = grids_to_read(grids, moment.needs_velocity);
        VoxelShape shape =
            file ? files_.name.location.locate_errors([&] { return read_volume(*file, wanted); }) : VoxelShape{};
        if (const std::optional<std::string> guess = wanted.roles.guess(
                {GridRole::density, GridRole::temperature, GridRole::flame, GridRole::color, GridRole::emission})) {
            moment.report.remark(fmt::format("{}: {}", files_.name.path.string(), *guess));
        }
        // A file with no grid for smoke or for light is drawn wherever it has voxels.
        const bool is_solid = wanted.spanning.size() == 1 && wanted.roles[GridRole::density].empty() && !look.glow &&
                              wanted.roles[GridRole::temperature].empty() && wanted.roles[GridRole::flame].empty() &&
                              wanted.roles[GridRole::emission].empty();
        shape.scalars.try_emplace(std::string(attribute::density.name), shape.voxels.size(), is_solid ? 1.F : 0.F);
        for (const std::string& name : wanted.others) {
            shape.scalars.try_emplace(name, shape.voxels.size());
        }
        if (const auto velocity = shape.vectors.find("velocity"); velocity != shape.vectors.end() && is_sequence()) {
            for (Vec3& value : velocity->second) {
                value = static_cast<float>(files_.playback_rate) * value;
            }
        }
        const std::optional<ColorMap> glow =
            look.glow || !file ? std::nullopt : usual_glow(*file, wanted.roles, shape, moment.report);
        return {std::make_shared<VoxelShape>(std::move(shape)), nullptr, glow};
    }

    const Survey& survey() const {
        const std::lock_guard lock(mutex_);
        if (!survey_) {
            Survey found{list_grids(files_)};
            const std::string temperature = GridRoles(found.grids)[GridRole::temperature];
            if (is_sequence() && unit_ == TemperatureUnit::automatic && !look.glow && !temperature.empty()) {
                for (const Path& file : files_.sample_files()) {
                    Diagnostics().attempt(
                        [&] { found.hottest = std::max(found.hottest, highest_in_grid(file, temperature)); });
                }
            }
            survey_ = std::move(found);
        }
        return *survey_;
    }

    /// Throws an InputError unless some file has that grid of numbers, or a grid in the role of that name.
    void require_numbers(const Name& name, std::span<const GridEntry> grids, const GridRoles& roles) const {
        const auto has_it = [&](std::span<const GridEntry> some) {
            return std::ranges::any_of(
                some, [&](const GridEntry& one) { return one.name == name.text && !one.holds_vectors; });
        };
        const bool is_role = std::ranges::any_of(
            std::array{GridRole::density, GridRole::temperature, GridRole::flame}, [&](GridRole role) {
                return mote::names_of(role)[static_cast<std::size_t>(role)] == name.text && !roles[role].empty();
            });
        if (is_role || has_it(grids) || std::ranges::any_of(files_.pattern().frames_on_disk(), [&](int number) {
                return has_it(list_grids(files_.pattern().path_on_disk(number)));
            })) {
            return;
        }
        std::vector<std::string> known;
        for (const GridEntry& grid : grids) {
            if (!grid.holds_vectors) {
                known.push_back(grid.name);
            }
        }
        name.location.fail("{} has no grid of numbers \"{}\"; {}", files_.name.path.string(), name.text,
                           suggestion(name.text, known));
    }

    VolumeGrids grids_to_read(std::span<const GridEntry> grids, bool needs_velocity) const {
        VolumeGrids wanted{GridRoles(grids), {GridRole::density, GridRole::color, GridRole::emission}};
        GridRoles& roles = wanted.roles;
        if (density_) {
            require_numbers(*density_, grids, roles);
            roles.state(GridRole::density, density_->text);
        }
        const auto is_mapped = [&](std::string_view name) {
            return (look.glow && look.glow->by.text == name) || (look.color_by && look.color_by->by.text == name);
        };
        for (const std::optional<ColorMap>& map : {look.glow, look.color_by}) {
            if (map) {
                require_numbers(map->by, grids, roles);
                wanted.others.push_back(map->by.text);
            }
        }
        for (const auto& [role, name] : {std::pair(GridRole::temperature, "temperature"), {GridRole::flame, "flame"}}) {
            if (!look.glow || is_mapped(name)) {
                wanted.used.push_back(role);
            }
        }
        if (needs_velocity) {
            wanted.used.push_back(GridRole::velocity);
        }
        std::string glowing = roles[roles[GridRole::temperature].empty() ? GridRole::flame : GridRole::temperature];
        if (look.glow) {
            const std::string& by = look.glow->by.text;
            glowing = by == "temperature" ? roles[GridRole::temperature] : by == "flame" ? roles[GridRole::flame] : by;
            roles.state(GridRole::flame, by == "flame" || is_mapped("flame") ? roles[GridRole::flame] : glowing);
        }
        // The emitting grids count too, since fire burns where there is no smoke yet.
        wanted.spanning = {roles[GridRole::density], glowing, roles[GridRole::emission]};
        std::erase(wanted.spanning, "");
        if (wanted.spanning.empty() && !grids.empty()) {
            // A grid that has no name, or that solvers keep for other ends, is all there is to draw.
            const GridEntry& first = *std::ranges::min_element(grids, {}, &GridEntry::holds_vectors);
            wanted.spanning = {first.name};
            if (!first.holds_vectors) {
                roles.fall_back_on(first.name);
            }
        }
        return wanted;
    }

    /// The glow of the temperature, or else of the flame. Where a file has both, only what is aflame glows, since
    /// Blender gives plain smoke a temperature. Mote's own fluids glow by their temperature alone, in a file too.
    std::optional<ColorMap> usual_glow(const Path& file, const GridRoles& roles, VoxelShape& shape,
                                       Report& report) const {
        constexpr float full_flame = 0.05F;
        const std::vector<float>* const flame = shape.find<float>("flame");
        if (roles[GridRole::temperature].empty()) {
            return flame != nullptr ? std::optional(black_body_of("flame", false)) : std::nullopt;
        }
        const std::vector<float>* const temperature = shape.find<float>("temperature");
        if (temperature == nullptr || temperature->empty()) {
            return std::nullopt;
        }
        const float hottest = std::ranges::max(*temperature);
        const bool is_kelvin = unit_ == TemperatureUnit::automatic
                                   ? (survey().hottest > 0 ? survey().hottest : hottest) >= lowest_in_kelvin
                                   : unit_ == TemperatureUnit::kelvin;
        const bool is_own = is_own_vdb(file);
        if (unit_ == TemperatureUnit::automatic && !is_kelvin && hottest >= lowest_in_kelvin) {
            report.warn(fmt::format(
                R"({}: its temperature reaches {}, far above that of other frames; state "temperature_unit")",
                file.string(), hottest));
        } else if (unit_ == TemperatureUnit::automatic && !is_own && hottest > 0) {
            report.remark(fmt::format(R"({}: Mote takes its temperature as {}; "temperature_unit" changes that)",
                                      files_.name.path.string(),
                                      is_kelvin ? "kelvin" : "normalized, with 2000 K at 1"));
        }
        if (roles[GridRole::flame].empty() || is_own) {
            return black_body_of("temperature", is_kelvin);
        }
        const std::string burning = "temperature of the flame";
        std::vector<float>& values = shape.add(burning, 0.F);
        for (std::size_t voxel = 0; flame != nullptr && voxel < values.size(); ++voxel) {
            values[voxel] = saturate((*flame)[voxel] / full_flame) * (*temperature)[voxel];
        }
        return black_body_of(burning, is_kelvin);
    }

    Sequence files_;
    std::optional<Name> density_;
    TemperatureUnit unit_ = TemperatureUnit::automatic;
    mutable std::mutex mutex_;
    mutable std::optional<Survey> survey_;
};

}  // namespace

TypeEntry<Volume> file_volume() {
    return type_entry<Volume, FileVolume>(
        "file", "OpenVDB grids: density, and colour, temperature, flame, emission and velocity if it has them.");
}

}  // namespace mote
