#include "pipeline/regression/diff.h"

#include <numeric>
#include <set>

#include "core/hash.h"
#include "core/text.h"
#include "image/image_writer.h"
#include "image/movie.h"
#include "particles/particle_files.h"
#include "pipeline/batch/contact_sheet.h"
#include "pipeline/preview.h"
#include "volume/vdb.h"

namespace mote {
namespace {

namespace fs = std::filesystem;

/// For voxels and particles: against the value, or against 1 if that is more.
constexpr double relative_tolerance = 1e-6;

/// The number before the extension.
std::optional<int> frame_of(const Path& file) {
    const std::string stem = file.stem().string();
    return parse_number<int>(stem.substr(stem.find_last_not_of("0123456789") + 1));
}

std::vector<std::size_t> order_by_id(const Particles& particles) {
    std::vector<std::size_t> order(particles.size());
    std::iota(order.begin(), order.end(), 0);
    std::ranges::stable_sort(order, {}, [&](std::size_t index) { return particles.id[index]; });
    return order;
}

std::string compare_particles(const Particles& expected, const Particles& actual, double tolerance) {
    if (keys_of(expected.extra) != keys_of(actual.extra)) {
        return fmt::format("its further attributes are [{}], not [{}]", joined(keys_of(actual.extra), ", "),
                           joined(keys_of(expected.extra), ", "));
    }
    std::array<std::vector<std::pair<std::string, const float*>>, 2> columns;
    for (std::size_t side = 0; side < 2; ++side) {
        Particles::for_each_float(side == 0 ? expected : actual,
                                  [&](std::string_view name, const Column<float>& column) {
                                      columns[side].emplace_back(name, column.data());
                                  });
    }
    const std::vector<std::size_t> before = order_by_id(expected);
    const std::vector<std::size_t> after = order_by_id(actual);
    for (std::size_t rank = 0; rank < std::max(before.size(), after.size()); ++rank) {
        const std::uint64_t wanted = rank < before.size() ? expected.id[before[rank]] : std::uint64_t{1} << 32U;
        const std::uint64_t found = rank < after.size() ? actual.id[after[rank]] : std::uint64_t{1} << 32U;
        if (wanted != found) {
            return fmt::format("particle {} is {}; there are {}, where {} are expected", std::min(wanted, found),
                               wanted < found ? "missing" : "extra", after.size(), before.size());
        }
        for (std::size_t column = 0; column < columns[0].size(); ++column) {
            const float a = columns[0][column].second[before[rank]];
            const float b = columns[1][column].second[after[rank]];
            const bool is_near = std::isfinite(a - b) && std::abs(a - b) <= tolerance * std::max(std::abs(a), 1.F);
            if (a != b && !is_near) {
                return fmt::format("particle {}, attribute {}: {}, where {} is expected", wanted,
                                   columns[0][column].first, b, a);
            }
        }
    }
    return "";
}

/// A report of many failures must still open in a browser.
std::string png_of(const Image& image, std::size_t earlier_failures) {
    constexpr std::size_t most_at_full_size = 20;
    const int widest = earlier_failures < most_at_full_size ? 4096 : 480;
    return image.pixels.empty() ? "" : encode_image(at_most_wide(image, widest), "a.png");
}

void compare_files(const Path& expected, const Path& actual, const DiffSettings& settings, std::size_t earlier_failures,
                   Outcome& outcome) {
    const FileKind kind = is_movie(expected) ? FileKind::unknown : kind_of(expected);
    const double tolerance = settings.exact ? 0 : relative_tolerance;
    if (kind == FileKind::image) {
        const ImageComparison result = compare_images(read_channels(expected), read_channels(actual),
                                                      settings.exact ? std::nullopt : std::optional(settings.images));
        outcome.difference = result.difference;
        if (settings.html && !result.difference.empty()) {
            outcome.expected = png_of(read_image(expected), earlier_failures);
            outcome.actual = png_of(read_image(actual), earlier_failures);
            outcome.heat = png_of(result.heat, earlier_failures);
        }
    } else if (kind == FileKind::particles || kind == FileKind::voxels) {
        const std::string difference =
            kind == FileKind::voxels ? compare_vdbs(expected, actual, tolerance)
                                     : compare_particles(read_particles(expected), read_particles(actual), tolerance);
        const std::optional<int> frame = frame_of(expected);
        outcome.difference =
            frame && !difference.empty() ? fmt::format("frame {}, {}", *frame, difference) : difference;
    } else if (digest_of_file(expected) != digest_of_file(actual)) {
        outcome.difference = "its bytes differ";
    }
}

}  // namespace

void DiffSettings::declare(Parameters& parameters) {
    parameters.add("exact", exact, {"Allows no difference in any value."});
    parameters.add("tolerance", images.levels,
                   {"A pixel is off if it differs by more than this.", "levels of 255", between(0, 255)});
    parameters.add("strays", images.strays, {"Pixels that may be off in any 6 by 6.", "", between(0, 36)});
    parameters.add("html", html, {"Writes a report here, with a wipe and a heat map for each image that fails."});
    parameters.add("junit", junit, {"Writes JUnit XML here."});
}

void DiffSettings::check(const Json& json) const {
    for (const char* key : {"tolerance", "strays"}) {
        if (const Json* given = json.find(key); given != nullptr && exact) {
            given->place.fail("--exact allows none");
        }
    }
}

std::vector<Path> visible_files(const Path& folder) {
    std::vector<Path> files;
    if (std::error_code ignored; !fs::is_directory(folder, ignored)) {
        return files;
    }
    for (auto entry = fs::recursive_directory_iterator(folder); entry != fs::recursive_directory_iterator(); ++entry) {
        if (entry->path().filename().string().starts_with('.')) {
            entry.disable_recursion_pending();
        } else if (!entry->is_directory()) {
            files.push_back(entry->path().lexically_relative(folder));
        }
    }
    return files;
}

std::vector<Outcome> compare_paths(const Path& expected, const Path& actual, const DiffSettings& settings,
                                   const std::string& prefix) {
    if (std::error_code ignored; !fs::is_directory(expected, ignored) && !fs::is_directory(actual, ignored)) {
        require_file(expected);
        require_file(actual);
        Outcome outcome{prefix + actual.filename().string()};
        compare_files(expected, actual, settings, 0, outcome);
        return {outcome};
    }
    std::set<std::tuple<Path, std::optional<int>, Path>> names;
    for (const Path& folder : {expected, actual}) {
        for (const Path& name : visible_files(folder)) {
            names.emplace(name.parent_path(), frame_of(name), name);
        }
    }
    std::vector<Outcome> outcomes;
    std::size_t failures = 0;
    for (const auto& [folder, frame, name] : names) {
        Outcome& outcome = outcomes.emplace_back(Outcome{prefix + name.string()});
        try {
            if (fs::exists(expected / name) && fs::exists(actual / name)) {
                compare_files(expected / name, actual / name, settings, failures, outcome);
            } else {
                outcome.difference = fs::exists(expected / name) ? "it is missing" : "it is extra";
            }
        } catch (const InputError& error) {
            outcome.difference = error.what();
        }
        failures += outcome.difference.empty() ? 0 : 1;
    }
    return outcomes;
}

}  // namespace mote
