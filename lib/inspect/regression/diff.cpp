#include "inspect/regression/diff.h"

#include <numeric>
#include <set>

#include "base/text.h"
#include "image/image_writer.h"
#include "image/movie_reader.h"
#include "inspect/contact_sheet.h"
#include "io/particles/particle_files.h"
#include "io/particles/ply_header.h"
#include "io/vdb/vdb.h"
#include "os/hash.h"
#include "scene/load_scene.h"

namespace mote {
namespace {

namespace fs = std::filesystem;

/// For voxels and particles: a value may differ by this fraction of max(|expected|, 1).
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

std::size_t standard_component_count() {
    return Particles().components().size();
}

std::vector<AttributeComponent> sorted_components(const Particles& particles) {
    std::vector<AttributeComponent> all = particles.components();
    std::ranges::sort(std::span(all).subspan(standard_component_count()), {}, &AttributeComponent::name);
    return all;
}

std::string further_names(std::span<const AttributeComponent> components) {
    std::vector<std::string> names;
    std::ranges::transform(components.subspan(standard_component_count()), std::back_inserter(names),
                           &AttributeComponent::name);
    return joined(names, ", ");
}

std::string compare_particles(const Particles& expected, const Particles& actual, double tolerance) {
    // Sorted, since the order of a file's attributes makes no difference.
    const std::array columns{sorted_components(expected), sorted_components(actual)};
    if (!std::ranges::equal(columns[0], columns[1], {}, &AttributeComponent::name, &AttributeComponent::name)) {
        return fmt::format("its further attributes are [{}], not [{}]", further_names(columns[1]),
                           further_names(columns[0]));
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
            const double a = columns[0][column][before[rank]];
            const double b = columns[1][column][after[rank]];
            const bool is_whole = columns[0][column].type != AttributeType::number;
            const bool is_near =
                std::isfinite(a - b) && std::abs(a - b) <= (is_whole ? 0 : tolerance * std::max(std::abs(a), 1.0));
            const auto text_of = [&](double value) {
                return is_whole ? fmt::format("{}", value) : fmt::format("{}", static_cast<float>(value));
            };
            // Only `life` may be infinite.
            if (!is_near && (a != b || columns[0][column].name != "life")) {
                return fmt::format("particle {}, attribute {}: {}, where {} is expected", wanted,
                                   columns[0][column].name, text_of(b), text_of(a));
            }
        }
    }
    return "";
}

/// Encodes an image for the HTML report. Images shrink after many failures, so that a browser can still open it.
std::string png_of(const Image& image, std::size_t earlier_failures) {
    constexpr std::size_t max_at_full_size = 20;
    const int widest = earlier_failures < max_at_full_size ? 4096 : 480;
    return image.pixels.empty() ? "" : encode_image(at_most_wide(image, widest), "a.png");
}

void compare_pictures(const Path& expected, const Path& actual, const DiffSettings& settings,
                      std::size_t earlier_failures, Outcome& outcome) {
    ImageComparison result;
    for (int part = 0; result.difference.empty(); ++part) {
        const std::optional<Channels> before = read_channels(expected, part);
        const std::optional<Channels> after = read_channels(actual, part);
        if (!before && !after) {
            return;
        }
        result = before && after
                     ? compare_images(*before, *after, settings.exact ? std::nullopt : std::optional(settings.images))
                     : ImageComparison{before ? "it is missing" : "it is extra"};
        outcome.difference =
            (part > 0 && !result.difference.empty() ? fmt::format("part {}: ", part) : "") + result.difference;
    }
    if (settings.html) {
        outcome.expected = png_of(read_image(expected), earlier_failures);
        outcome.actual = png_of(read_image(actual), earlier_failures);
        outcome.heat = png_of(result.heat, earlier_failures);
    }
}

/// As `kind_of`, but a file that holds more than Mote's reader takes in is `unknown`, and so is compared byte by byte.
FileKind kind_to_compare(const Path& file) {
    require_file(file);
    const FileKind kind = is_video_file(file) ? FileKind::unknown : kind_of(file);
    const auto is_more = [](const PlyElement& element) {
        return element.count > 0 &&
               (element.name != "vertex" || std::ranges::any_of(element.properties, [](const PlyProperty& one) {
                    return one.length_type.has_value();
                }));
    };
    const bool holds_more = kind == FileKind::particles && extension_of(file) == ".ply" &&
                            std::ranges::any_of(read_ply_header(file).elements, is_more);
    return holds_more ? FileKind::unknown : kind;
}

void compare_files(const Path& expected, const Path& actual, const DiffSettings& settings, std::size_t earlier_failures,
                   Outcome& outcome) {
    FileKind kind = kind_to_compare(expected);
    if (kind_to_compare(actual) != kind) {
        kind =
            extension_of(expected) == ".vdb" && extension_of(actual) == ".vdb" ? FileKind::voxels : FileKind::unknown;
    }
    const double tolerance = settings.exact ? 0 : relative_tolerance;
    if (kind == FileKind::image) {
        compare_pictures(expected, actual, settings, earlier_failures, outcome);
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

/// `above` holds the folders that lead here, so that a link back to one of them is not followed for ever.
void list_files(const Path& root, const Path& within, std::set<Path> above, std::set<Path>& files) {
    std::error_code error;
    if (!above.insert(fs::canonical(root / within, error)).second) {
        return;
    }
    for (const fs::directory_entry& entry : fs::directory_iterator(root / within, error)) {
        const Path name = entry.path().filename();
        if (name.string().starts_with('.')) {
            continue;
        }
        if (std::error_code ignored; entry.is_directory(ignored)) {
            list_files(root, within / name, above, files);
        } else {
            files.insert(within / name);
        }
    }
    if (error) {
        throw InputError("{}: cannot read the folder: {}", (root / within).string(), error.message());
    }
}

}  // namespace

void DiffSettings::declare(Parameters& parameters) {
    parameters.add("exact", exact, {"Allows no difference in any value."});
    parameters.add("tolerance", images.levels,
                   {"Largest difference at which two pixels still match.", "levels of 255", between(0, 255)});
    parameters.add("strays", images.strays,
                   {"Pixels that may exceed the tolerance in any 6 by 6 window. Also limits their total in an image.",
                    "", between(0, 36)});
    parameters.add("html", html,
                   {"Writes an HTML report to this file, with a wipe and a heat map for each image that fails."});
    parameters.add("junit", junit, {"Writes the results to this file as JUnit XML."});
}

void DiffSettings::check(const Json& json) const {
    for (const char* key : {"tolerance", "strays"}) {
        if (const Json* given = json.find(key); given != nullptr && exact) {
            given->location.fail("--exact allows none");
        }
    }
}

void DiffSettings::guard_outputs(OutputGuard& guard) const {
    if (html) {
        guard.writes(html->path, file_type::html);
    }
    if (junit) {
        guard.writes(junit->path, file_type::junit);
    }
}

std::set<Path> visible_files(const Path& folder) {
    std::set<Path> files;
    if (std::error_code ignored; fs::is_directory(folder, ignored)) {
        list_files(folder, "", {}, files);
    }
    return files;
}

std::vector<Outcome> compare_paths(const Path& expected, const Path& actual, const DiffSettings& settings) {
    if (std::error_code ignored; !fs::is_directory(expected, ignored) && !fs::is_directory(actual, ignored)) {
        Outcome outcome{actual.filename().string()};
        compare_files(expected, actual, settings, 0, outcome);
        return {outcome};
    }
    std::set<Path> names = visible_files(expected);
    names.merge(visible_files(actual));
    return compare_named(expected, actual, names, settings);
}

std::vector<Outcome> compare_named(const Path& expected, const Path& actual, const std::set<Path>& names,
                                   const DiffSettings& settings) {
    std::set<std::tuple<Path, std::optional<int>, Path>> in_order;
    for (const Path& name : names) {
        in_order.emplace(name.parent_path(), frame_of(name), name);
    }
    // A broken link is there, and fails as a file that cannot be read.
    const auto is_there = [](const Path& file) {
        std::error_code ignored;
        return fs::exists(fs::symlink_status(file, ignored));
    };
    std::vector<Outcome> outcomes;
    std::size_t failures = 0;
    for (const auto& [folder, frame, name] : in_order) {
        Outcome& outcome = outcomes.emplace_back(Outcome{name.string()});
        try {
            if (is_there(expected / name) && is_there(actual / name)) {
                compare_files(expected / name, actual / name, settings, failures, outcome);
            } else {
                outcome.difference = is_there(expected / name) ? "it is missing" : "it is extra";
            }
        } catch (const InputError& error) {
            outcome.difference = error.what();
        }
        failures += outcome.difference.empty() ? 0 : 1;
    }
    return outcomes;
}

}  // namespace mote
