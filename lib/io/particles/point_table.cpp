#include "io/particles/point_table.h"

#include "base/decimal.h"
#include "base/diagnostics.h"
#include "base/lines.h"
#include "base/text.h"
#include "math/color.h"

namespace mote {
namespace {

using Fields = std::vector<std::string_view>;

/// The mark between a line's fields, or a space for any white space. A comma may be a decimal one.
char separator_of(std::string_view line) {
    if (line.find(';') != std::string_view::npos) {
        return ';';
    }
    const Fields spaced = words(line);
    const bool is_spaced = spaced.size() >= 3 && std::ranges::all_of(spaced, [](std::string_view word) {
                               return !word.starts_with(',') && !word.ends_with(',') && parse_decimal(word);
                           });
    return is_spaced || line.find(',') == std::string_view::npos ? ' ' : ',';
}

Fields fields_of(std::string_view line, char separator) {
    Fields fields = separator == ' ' ? words(line) : split(line, separator);
    for (std::string_view& field : fields) {
        field = trimmed(field);
        if (field.size() >= 2 && field.starts_with('"') && field.ends_with('"')) {
            field = trimmed(field.substr(1, field.size() - 2));
        }
    }
    while (!fields.empty() && fields.back().empty()) {
        fields.pop_back();
    }
    return fields;
}

/// Where a vector's three numbers are in a row.
using VectorColumns = std::optional<std::array<std::size_t, 3>>;

VectorColumns columns_from(std::size_t first) {
    return std::array{first, first + 1, first + 2};
}

/// Finds a vector by the names of its components, each a list of spellings, or else as three columns in a row whose
/// names fit one of `stems`, as in Krakatoa's `float32 Position[0]` and Houdini's `P.x`.
VectorColumns named_columns(std::span<const std::string> names, const std::array<std::string_view, 3>& spellings,
                            std::string_view stems) {
    const auto first_fitting = [&](std::string_view patterns) {
        const auto fits = [&](const std::string& name) {
            return std::ranges::any_of(split(patterns, '|'),
                                       [&](std::string_view pattern) { return matches(pattern, name); });
        };
        return static_cast<std::size_t>(std::ranges::find_if(names, fits) - names.begin());
    };
    const std::array columns{first_fitting(spellings[0]), first_fitting(spellings[1]), first_fitting(spellings[2])};
    if (std::ranges::max(columns) < names.size()) {
        return columns;
    }
    return first_fitting(stems) + 2 < names.size() ? columns_from(first_fitting(stems)) : std::nullopt;
}

class PointTable {
public:
    /// Reads up to the first row of numbers, and throws an InputError if the text is no table of points.
    explicit PointTable(std::string_view text) : lines_(text) {
        std::vector<std::string_view> headings;
        while (lines_.next_line()) {
            separator_ = separator_of(lines_.rest());
            const Fields fields = fields_of(lines_.rest(), separator_);
            if (!is_comment() && std::ranges::count_if(fields, [](std::string_view one) {
                                     return parse_decimal(one).has_value();
                                 }) >= 3) {
                width_ = fields.size();
                read_headings(headings);
                return;
            }
            // A lone number is a count of the points.
            if (!is_count()) {
                headings.push_back(lines_.rest());
            }
        }
        throw InputError("it has no row of three or more numbers, and so is not a table of points");
    }

    bool starts_with_a_point() const {
        const Fields fields = fields_of(lines_.rest(), separator_);
        return std::ranges::all_of(*position_,
                                   [&](std::size_t column) { return parse_decimal(fields[column]).has_value(); });
    }

    PointRows read() {
        std::vector<bool> is_needed(width_, names_.empty());
        for (const VectorColumns& vector : {position_, color_, normal_}) {
            std::ranges::for_each(vector.value_or(*position_), [&](std::size_t column) { is_needed[column] = true; });
        }
        PointRows rows;
        columns_.resize(width_);
        for (bool has_line = true; has_line; has_line = lines_.next_line()) {
            if (!is_comment() && !is_count()) {
                read_row(is_needed, rows.positions);
            }
        }
        if (names_.empty()) {
            rows.guess = guess_columns();
        }
        rows.file = {blank_particles(rows.positions.size()), {false, false, false}};
        Particles& particles = rows.file.particles;
        fill(colors(), particles.color);
        if (normal_) {
            fill(vectors_in(normal_), particles.add<Column3>("normal"));
        }
        for (std::size_t column = 0; column < names_.size(); ++column) {
            if (!is_needed[column]) {
                rows.other_columns.push_back(names_[column]);
            }
        }
        add_other_columns(is_needed, rows.file);
        return rows;
    }

private:
    /// A spreadsheet's errors, such as `#DIV/0!`, start as comments do.
    bool is_comment() const {
        const std::string_view first = lines_.rest().substr(0, lines_.rest().find_first_of(",; \t"));
        return first.starts_with("//") ||
               (first.starts_with('#') && first != "#N/A" && !matches("#*!", first) && first != "#NAME?");
    }
    bool is_count() const { return parse_number<std::size_t>(lines_.rest()).has_value(); }

    /// The lines before the first point may be a title, the names of the columns, their units, or comments.
    void read_headings(std::span<const std::string_view> lines) {
        for (const std::string_view line : lines) {
            const Fields fields =
                fields_of(line.substr(std::min(line.find_first_not_of("#/ "), line.size())), separator_);
            std::vector<std::string> names(fields.begin(), fields.end());
            names.resize(width_);
            const VectorColumns position = named_columns(
                names,
                {"x|x *|x(*|px|pos*x|easting", "y|y *|y(*|py|pos*y|northing", "z|z *|z(*|pz|pos*z|elevation|height"},
                "*position*|p.*|p[*|points:*");
            if (position) {
                position_ = position;
                color_ = named_columns(names, {"r|red|rf", "g|green|gf", "b|blue|bf"}, "*color*|*colour*|cd*|rgb*");
                normal_ = named_columns(names, {"nx", "ny", "nz"}, "*normal*|n.*|n[*");
                names_ = std::move(names);
            }
        }
        if (names_.empty() && !lines.empty() && !lines.back().starts_with('#') && !lines.back().starts_with('/')) {
            throw InputError("its heading \"{:.60}\" names no columns x, y and z", lines.back());
        }
    }

    static bool fill(std::span<const Vec3> values, Column3& column) {
        for (std::size_t row = 0; row < values.size(); ++row) {
            column.set(row, values[row]);
        }
        return !values.empty();
    }

    /// Takes every column that has a number in each row, as the attribute that its name stands for or as a new one.
    void add_other_columns(std::vector<bool> is_taken, ParticleFile& file) const {
        Particles& particles = file.particles;
        const auto take_vector = [&](const VectorColumns& at, FunctionRef<Column3&()> destination) {
            const std::vector<Vec3> values = vectors_in(at);
            if (values.empty() || values.size() != particles.size()) {
                return false;
            }
            std::ranges::for_each(*at, [&](std::size_t column) { is_taken[column] = true; });
            return fill(values, destination());
        };
        file.channels.has_velocity = take_vector(named_columns(names_, {"vx", "vy", "vz"}, "*velocity*|v.*|v[*|vel*"),
                                                 [&]() -> Column3& { return particles.velocity; });
        take_vector(named_columns(names_, {"er", "eg", "eb"}, "*emission*"),
                    [&]() -> Column3& { return particles.add<Column3>(attribute_name::emission); });
        for (std::size_t column = 0; column < names_.size(); ++column) {
            if (is_taken[column] || names_[column].empty() || columns_[column].size() != particles.size()) {
                continue;
            }
            // Krakatoa puts the type before the name.
            const std::string name(words(names_[column]).back());
            const std::string lower = lower_case(name);
            if (lower == "id") {
                file.channels.has_id = true;
                std::ranges::transform(columns_[column], particles.id.begin(), [](double id) {
                    return id >= 0 && id < 0x1p32 ? static_cast<std::uint32_t>(id) : 0;
                });
                continue;
            }
            const bool is_radius = lower == "radius" || lower == "pscale";
            file.channels.has_radius = file.channels.has_radius || is_radius;
            Column<float>& values =
                is_radius                                ? particles.radius
                : lower == "alpha" || lower == "opacity" ? particles.alpha
                : lower == "age"                         ? particles.age
                : lower == "life" || lower == "lifespan"
                    ? particles.life
                    : particles.add<Column<float>>(particles.find_component(name) || name == "normal" ||
                                                           name == attribute_name::emission
                                                       ? fmt::format("{}_{}", name, column + 1)
                                                       : name);
            std::ranges::transform(columns_[column], values.begin(),
                                   [](double value) { return static_cast<float>(value); });
        }
        if (particles.size() > 0 && std::ranges::max(particles.alpha) > 2) {
            std::ranges::for_each(particles.alpha, [](float& alpha) { alpha /= 255; });
        }
    }

    void read_row(const std::vector<bool>& is_needed, std::vector<Vec3d>& positions) {
        const Fields fields = fields_of(lines_.rest(), separator_);
        // A spreadsheet writes an empty row as its separators.
        if (fields.empty()) {
            return;
        }
        Vec3d& position = positions.emplace_back();
        for (std::size_t column = 0; column < width_; ++column) {
            if (is_needed[column] && column >= fields.size()) {
                lines_.fail("it has {} columns, and the first row has {}", fields.size(), width_);
            }
            const std::optional<Decimal> number = column < fields.size() ? parse_decimal(fields[column]) : std::nullopt;
            if (!number && is_needed[column]) {
                lines_.fail("\"{:.40}\" is not a number", fields[column]);
            }
            if (const auto axis = std::ranges::find(*position_, column) - position_->begin(); axis < 3) {
                position[static_cast<int>(axis)] = number->exact;
            } else if (number) {
                columns_[column].push_back(number->exact);
            }
        }
    }

    std::vector<Vec3> vectors_in(const VectorColumns& at) const {
        std::vector<Vec3> vectors;
        for (std::size_t row = 0;
             at && std::ranges::all_of(*at, [&](std::size_t column) { return row < columns_[column].size(); }); ++row) {
            vectors.push_back(
                Vec3d{columns_[(*at)[0]][row], columns_[(*at)[1]][row], columns_[(*at)[2]][row]}.as<float>());
        }
        return vectors;
    }

    /// After the position, unit vectors are normals, and three columns that are never negative are a colour. With one
    /// column to spare, that is a scanner's intensity before the colour, or else an alpha after it that is always full.
    std::optional<std::string> guess_columns() {
        const auto all_are = [&](std::size_t first, const auto& test) {
            return std::ranges::all_of(vectors_in(columns_from(first)), test);
        };
        const auto is_unit = [](Vec3 one) { return one == Vec3{} || std::abs(length(one) - 1) < 0.02F; };
        const auto is_bright = [](Vec3 one) { return !(smallest(one) < 0); };
        const auto is_primary = [](Vec3 one) { return one == Vec3{} || (largest(one) == 1 && smallest(one) == 0); };
        std::vector<std::string> guesses;
        const bool ends_in_alpha =
            width_ == 7 && std::ranges::all_of(columns_[6], [](double value) { return value == 255; });
        for (std::size_t first = width_ % 3 == 1 && !ends_in_alpha ? 4 : 3; first + 3 <= width_; first += 3) {
            const bool is_normal = !normal_ && all_are(first, is_unit) && (color_ || !all_are(first, is_primary));
            if (is_normal || (!color_ && all_are(first, is_bright))) {
                (is_normal ? normal_ : color_) = columns_from(first);
                guesses.push_back(
                    fmt::format("columns {} to {} as {}", first + 1, first + 3, is_normal ? "normals" : "colours"));
            }
        }
        if (width_ == 3) {
            return std::nullopt;
        }
        return fmt::format("it has no heading, so of its {} columns Mote reads the first three as positions{}{}",
                           width_, guesses.empty() ? "" : ", ", joined(guesses, ", "));
    }

    /// Whole numbers above 1 are sRGB in 8 or 16 bits. Others are linear.
    std::vector<Vec3> colors() const {
        const std::vector<Vec3> stored = vectors_in(color_);
        float highest = 0;
        for (const Vec3 one : stored) {
            highest = std::max(highest, largest(one));
        }
        const bool is_encoded =
            highest > 1 && std::ranges::all_of(stored, [](Vec3 one) { return floor(one) == one || !is_finite(one); });
        std::vector<Vec3> result;
        result.reserve(stored.size());
        for (const Vec3 one : stored) {
            result.push_back(is_encoded && is_finite(one) ? linear_from_srgb(one / (highest > 255 ? 65535 : 255))
                                                          : one);
        }
        return result;
    }

    LineReader lines_;
    char separator_ = ' ';
    std::size_t width_ = 0;
    std::vector<std::string> names_;  ///< Of the columns; empty if there is no heading.
    VectorColumns position_ = columns_from(0);
    VectorColumns color_;
    VectorColumns normal_;
    std::vector<std::vector<double>> columns_;  ///< The numbers in each, but for the position's.
};

}  // namespace

PointRows read_point_rows(std::string bytes) {
    const std::string text = decode_text(std::move(bytes));
    return PointTable(text).read();
}

ParticleFile read_table_as_particles(std::string bytes, Vec3d origin) {
    PointRows rows = read_point_rows(std::move(bytes));
    for (std::size_t row = 0; row < rows.positions.size(); ++row) {
        rows.file.particles.position.set(row, (rows.positions[row] - origin).as<float>());
    }
    if (!rows.file.channels.has_radius) {
        give_covering_radius(rows.file.particles);
    }
    return std::move(rows.file);
}

bool starts_like_point_table(const Path& path) {
    constexpr std::size_t enough = 1U << 14U;
    bool is_table = false;
    Diagnostics().attempt([&] { is_table = PointTable(decode_text(read_file(path, enough))).starts_with_a_point(); });
    return is_table;
}

}  // namespace mote
