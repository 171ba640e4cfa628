#include "io/particles/ply_file.h"

#include <algorithm>
#include <array>
#include <bit>
#include <cstring>

#include "base/assert.h"
#include "base/text.h"
#include "os/parallel.h"

namespace mote {
namespace {

template <class Number>
double load_ply_value(const char* from, bool reversed) {
    std::array<char, sizeof(Number)> bytes{};
    std::memcpy(bytes.data(), from, sizeof(Number));
    if (reversed) {
        std::ranges::reverse(bytes);
    }
    return static_cast<double>(std::bit_cast<Number>(bytes));
}

double load_ply_value(const char* from, PlyType type, bool reversed) {
    constexpr std::array loaders{load_ply_value<std::int8_t>,  load_ply_value<std::uint8_t>,
                                 load_ply_value<std::int16_t>, load_ply_value<std::uint16_t>,
                                 load_ply_value<std::int32_t>, load_ply_value<std::uint32_t>,
                                 load_ply_value<float>,        load_ply_value<double>};
    return loaders[static_cast<std::size_t>(type)](from, reversed);
}

/// Reads the values after the header one at a time.
class PlyCursor {
public:
    PlyCursor(std::string_view bytes, const PlyHeader& header, const std::string& name)
        : bytes_(bytes), at_(header.size), encoding_(header.encoding), name_(name) {}

    std::string_view rest() const { return bytes_.substr(at_); }

    void skip(std::size_t size) { at_ += size; }

    /// Throws unless the file is long enough for all of `element`, so that a false count allocates nothing.
    void require_room(const PlyElement& element) const {
        std::size_t min_row = 0;
        for (const PlyProperty& property : element.properties) {
            min_row += encoding_ == PlyEncoding::ascii ? 1 : size_of(property.length_type.value_or(property.type));
        }
        if (min_row > 0 && element.count > rest().size() / min_row) {
            throw InputError("{}: the file is cut short: {} bytes are left for {} of \"{}\"", name_, rest().size(),
                             element.count, element.name);
        }
    }

    Decimal read(PlyType type) {
        if (encoding_ == PlyEncoding::ascii) {
            return read_word();
        }
        if (rest().size() < size_of(type)) {
            fail_short();
        }
        at_ += size_of(type);
        return Decimal::of(load_ply_value(&bytes_[at_ - size_of(type)], type, encoding_ == PlyEncoding::big_endian));
    }

private:
    Decimal read_word() {
        const std::size_t start = bytes_.find_first_not_of(" \t\r\n+", at_);
        if (start == std::string_view::npos) {
            fail_short();
        }
        at_ = std::min(bytes_.find_first_of(" \t\r\n", start), bytes_.size());
        const std::string_view word = bytes_.substr(start, at_ - start);
        const std::optional<Decimal> value = parse_decimal(word);
        if (!value) {
            throw InputError("{}:{}: \"{:.40}\" is not a number", name_,
                             1 + std::ranges::count(bytes_.substr(0, start), '\n'), word);
        }
        return *value;
    }

    [[noreturn]] void fail_short() const {
        throw InputError("{}: the file is cut short, at {} bytes", name_, bytes_.size());
    }

    std::string_view bytes_;
    std::size_t at_;
    PlyEncoding encoding_;
    const std::string& name_;
};

/// The value that stands for full intensity in these channels.
float full_scale_of(std::span<const PlyValues* const> channels, std::size_t rows, bool may_be_bright) {
    if (channels.front()->is_integer()) {
        return size_of(channels.front()->type()) == 2 ? 65535 : 255;
    }
    double highest = 0;
    bool are_whole = true;
    for (const PlyValues* channel : channels) {
        for (std::size_t row = 0; row < rows; ++row) {
            const double value = (*channel)[row];
            highest = value > highest ? value : highest;
            are_whole = are_whole && !(value - std::floor(value) > 0);
        }
    }
    // Points may hold light that is some times brighter than white.
    constexpr double brightest_light = 32;
    const bool are_bytes = may_be_bright ? highest > (are_whole ? 2 : brightest_light) && highest <= 255 : highest > 2;
    return are_bytes ? 255 : 1;
}

}  // namespace

double PlyValues::operator[](std::size_t index) const {
    MOTE_ASSERT(first_ != nullptr || index < decoded_.size());
    return first_ != nullptr ? load_ply_value(first_ + index * stride_, type_, is_reversed_) : decoded_[index];
}

void PlyValues::copy_floats(std::size_t begin, std::size_t end, float* floats) const {
    const bool as_it_lies = first_ != nullptr && type_ == PlyType::float32 && !is_reversed_;
    for (std::size_t row = begin; row < end; ++row) {
        if (as_it_lies) {
            std::memcpy(floats + row, first_ + row * stride_, sizeof(float));
        } else {
            floats[row] = static_cast<float>((*this)[row]);
        }
    }
}

PlyFile::PlyFile(std::string_view bytes, const std::string& name, Extent extent)
    : header_(parse_ply_header(bytes, name)) {
    const bool is_text = header_.encoding == PlyEncoding::ascii;
    const bool keeps_singles = is_text && extent == Extent::whole && header_.has_faces();
    PlyCursor cursor(bytes, header_, name);
    for (const PlyElement& element : header_.elements) {
        cursor.require_room(element);
        const std::vector<PlyProperty>& properties = element.properties;
        std::vector<PlyValues>& columns = values_.emplace_back(properties.size());
        const bool is_even = !is_text && std::ranges::none_of(properties, [](const PlyProperty& one) {
            return one.length_type.has_value();
        });
        std::size_t row_size = 0;
        for (std::size_t column = 0; column < columns.size(); ++column) {
            columns[column].type_ = properties[column].type;
            columns[column].first_ = is_even && element.count > 0 ? cursor.rest().data() + row_size : nullptr;
            columns[column].is_reversed_ = header_.encoding == PlyEncoding::big_endian;
            columns[column].starts_.resize(properties[column].length_type ? 1 : 0);
            row_size += size_of(properties[column].type);
        }
        for (PlyValues& values : columns) {
            values.stride_ = row_size;
        }
        cursor.skip(is_even ? row_size * element.count : 0);
        for (std::size_t cell = 0; !is_even && cell < element.count * columns.size(); ++cell) {
            const PlyProperty& property = properties[cell % columns.size()];
            PlyValues& values = columns[cell % columns.size()];
            const double length = property.length_type ? cursor.read(*property.length_type).exact : 1;
            for (std::size_t item = 0; static_cast<double>(item) < length; ++item) {
                const Decimal value = cursor.read(property.type);
                values.decoded_.push_back(value.exact);
                if (keeps_singles && property.type == PlyType::float32) {
                    values.singles_.push_back(value.single);
                }
            }
            if (property.length_type) {
                values.starts_.push_back(values.decoded_.size());
            }
        }
        if (extent == Extent::up_to_vertices && &element == header_.find("vertex")) {
            break;
        }
    }
}

std::size_t PlyFile::count(std::string_view element) const {
    return header_.find(element) != nullptr ? header_.find(element)->count : 0;
}

std::span<const PlyValues> PlyFile::all_values(const PlyElement& element) const {
    const auto index = static_cast<std::size_t>(&element - header_.elements.data());
    return index < values_.size() ? std::span(values_[index]) : std::span<const PlyValues>();
}

const PlyValues* PlyFile::find(std::string_view element, std::initializer_list<std::string_view> names) const {
    const PlyElement* const found = header_.find(element);
    const std::optional<std::size_t> column = found != nullptr ? found->find(names) : std::nullopt;
    if (!column || all_values(*found).empty()) {
        return nullptr;
    }
    // Only these may be lists, so that no other property has fewer values than rows.
    constexpr std::array<std::string_view, 3> lists{"vertex_indices", "vertex_index", "texcoord"};
    const bool may_be_list = std::ranges::count(lists, *names.begin()) > 0;
    return may_be_list || !found->properties[*column].length_type ? &all_values(*found)[*column] : nullptr;
}

const PlyValues& PlyFile::scalar(std::string_view element, std::string_view name) const {
    const PlyValues* const values = find(element, {name});
    if (values == nullptr) {
        throw InputError("the file has no \"{}\" element with the property {}", element, name);
    }
    return *values;
}

std::vector<Rgba> PlyFile::colors(std::string_view element) const {
    const std::array channels{find(element, {"red", "r", "diffuse_red"}),
                              find(element, {"green", "g", "diffuse_green"}),
                              find(element, {"blue", "b", "diffuse_blue"})};
    const std::array alpha{find(element, {"alpha", "a", "diffuse_alpha"})};
    if (std::ranges::count(channels, nullptr) > 0) {
        return {};
    }
    std::vector<Rgba> colors(count(element));
    const bool is_mesh = header_.has_faces();
    const float scale = header_.format_version ? 1 : full_scale_of(channels, colors.size(), !is_mesh);
    const float alpha_scale =
        alpha[0] == nullptr || header_.format_version ? 1 : full_scale_of(alpha, colors.size(), false);
    parallel_items(colors.size(), [&](std::size_t row) {
        const auto at = [&](const PlyValues* values) { return values->decimal(row).single; };
        const Vec3 stored = Vec3{at(channels[0]), at(channels[1]), at(channels[2])} / scale;
        colors[row] = {(is_mesh || scale > 1) && is_finite(stored) ? linear_from_srgb(stored) : stored,
                       alpha[0] != nullptr ? at(alpha[0]) / alpha_scale : 1};
    });
    return colors;
}

}  // namespace mote
