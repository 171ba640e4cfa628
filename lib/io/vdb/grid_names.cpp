#include "io/vdb/grid_names.h"

#include <algorithm>

#include "base/text.h"
#include "config/sequence.h"

namespace mote {
namespace {

struct RoleNames {
    bool holds_vectors;
    std::string_view patterns;  ///< The likeliest first. Letter case does not matter.
};

/// The names that Houdini, Blender, EmberGen and Maya use, by role. Houdini's older Pyro calls its flame `heat`.
constexpr std::array<RoleNames, 7> role_names{{{false, "density smoke dens *density* fog soot"},
                                               {false, "temperature temp *temperature*"},
                                               {false, "flame flames fire heat"},
                                               {true, "color Cd colour rgb albedo"},
                                               {true, "velocity vel v *velocity*"},
                                               {true, "emission Ce incandescence"},
                                               {true, "normal N"}}};

/// What solvers keep beside their smoke, and is never meant to be drawn as smoke.
constexpr std::string_view working_grids =
    "fuel burn react shadow mask pressure divergence collision* obstacle* active speed rest* flags";

bool fits_any(std::string_view patterns, const std::string& name) {
    return std::ranges::any_of(words(patterns), [&](std::string_view pattern) { return matches(pattern, name); });
}

const GridEntry* find_role(const RoleNames& role, std::span<const GridEntry> entries) {
    for (const std::string_view pattern : words(role.patterns)) {
        for (const bool is_exact : {true, false}) {
            for (const GridEntry& entry : entries) {
                if (entry.holds_vectors == role.holds_vectors &&
                    (is_exact ? pattern == entry.name : matches(pattern, entry.name))) {
                    return &entry;
                }
            }
        }
    }
    return nullptr;
}

/// The first grid of numbers that is known as nothing else.
const GridEntry* find_unknown_numbers(std::span<const GridEntry> entries) {
    const auto found = std::ranges::find_if(entries, [&](const GridEntry& entry) {
        const auto has_role = [&](const RoleNames& role) { return fits_any(role.patterns, entry.name); };
        const auto holds_it = [&](const GridEntry& other) {
            return std::ranges::count(other.components, entry.name) > 0;
        };
        return !entry.holds_vectors && !fits_any(working_grids, entry.name) &&
               std::ranges::none_of(role_names, has_role) && std::ranges::none_of(entries, holds_it);
    });
    return found != entries.end() ? &*found : nullptr;
}

}  // namespace

void add_split_vectors(std::vector<GridEntry>& entries) {
    const std::vector<GridEntry> whole = entries;
    const auto has_numbers = [&](const std::string& name) {
        return std::ranges::any_of(whole, [&](const GridEntry& one) { return one.name == name && !one.holds_vectors; });
    };
    for (const GridEntry& first : whole) {
        for (const std::string_view letters : {"xyz", "XYZ", "rgb", "RGB"}) {
            if (first.name.size() < 2 || !first.name.ends_with(letters[0])) {
                continue;
            }
            std::string stem = first.name.substr(0, first.name.size() - 1);
            const std::vector<std::string> parts{first.name, stem + letters[1], stem + letters[2]};
            if (stem.size() > 1 && (stem.ends_with('.') || stem.ends_with('_'))) {
                stem.pop_back();
            }
            if (std::ranges::all_of(parts, has_numbers) && std::ranges::count(entries, stem, &GridEntry::name) == 0) {
                entries.push_back({stem, true, false, parts});
            }
        }
    }
}

void add_grids(std::span<const GridEntry> more, std::vector<GridEntry>& entries) {
    for (const GridEntry& entry : more) {
        if (std::ranges::count(entries, entry.name, &GridEntry::name) == 0) {
            entries.push_back(entry);
        }
    }
}

std::vector<GridEntry> list_grids(const Sequence& sequence) {
    std::vector<GridEntry> entries;
    Diagnostics unreadable;
    bool has_read_any = false;
    for (const Path& file : sequence.sample_files()) {
        has_read_any = unreadable.attempt([&] { add_grids(list_grids(file), entries); }) || has_read_any;
    }
    if (!has_read_any) {
        unreadable.raise();
    }
    return entries;
}

GridRoles::GridRoles(std::span<const GridEntry> entries) {
    for (std::size_t role = 0; role < names_.size(); ++role) {
        const GridEntry* found = find_role(role_names[role], entries);
        if (found == nullptr && static_cast<GridRole>(role) == GridRole::density) {
            found = find_unknown_numbers(entries);
        }
        names_[role] = found != nullptr ? found->name : "";
    }
}

void GridRoles::state(GridRole role, const std::string& name) {
    if ((*this)[GridRole::density] == name && !is_stated_[static_cast<std::size_t>(GridRole::density)] &&
        !fits_any(role_names.front().patterns, name)) {
        names_[static_cast<std::size_t>(GridRole::density)].clear();
    }
    names_[static_cast<std::size_t>(role)] = name;
    is_stated_[static_cast<std::size_t>(role)] = true;
}

std::optional<std::string> GridRoles::guess(std::initializer_list<GridRole> used) const {
    std::vector<std::string> guesses;
    for (const GridRole role : used) {
        const auto index = static_cast<std::size_t>(role);
        if (!names_[index].empty() && !is_stated_[index] && names_[index] != names_of(role)[index]) {
            guesses.push_back(fmt::format("\"{}\" as {}", names_[index], names_of(role)[index]));
        }
    }
    return guesses.empty() ? std::nullopt : std::optional("Mote takes the grid " + joined(guesses, ", and "));
}

}  // namespace mote
