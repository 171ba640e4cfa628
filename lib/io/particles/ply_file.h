// The values of a PLY file, ASCII or binary of either byte order, by element and property.
#pragma once

#include <span>

#include "base/decimal.h"
#include "io/particles/ply_header.h"
#include "math/color.h"

namespace mote {

/// The values of one property, for all the rows of its element.
class PlyValues {
public:
    PlyType type() const { return type_; }
    bool is_integer() const { return type_ < PlyType::float32; }

    /// The value in a row or, of a list, the item with this number among those of all rows.
    double operator[](std::size_t index) const;
    /// The same, with the float that the text of a mesh rounds to.
    Decimal decimal(std::size_t index) const {
        return singles_.empty() ? Decimal::of((*this)[index]) : Decimal{decoded_[index], singles_[index]};
    }
    /// The number of a row's first item. A row's items end where those of the next start.
    std::size_t start(std::size_t row) const { return starts_.empty() ? row : starts_[row]; }

    /// Copies the rows from `begin` up to `end` to the same places in `floats`.
    void copy_floats(std::size_t begin, std::size_t end, float* floats) const;

private:
    friend class PlyFile;

    PlyType type_ = PlyType::float32;
    // Binary rows without lists are read where they lie. All others are decoded at once.
    const char* first_ = nullptr;
    std::size_t stride_ = 0;
    bool is_reversed_ = false;
    std::vector<double> decoded_;
    std::vector<float> singles_;
    std::vector<std::size_t> starts_;
};

/// A parsed file. The bytes must outlive it.
class PlyFile {
public:
    enum class Extent : std::uint8_t { up_to_vertices, whole };

    /// Throws an InputError, which starts with `name`, unless the file holds all that its header promises so far.
    PlyFile(std::string_view bytes, const std::string& name, Extent extent);

    const PlyHeader& header() const { return header_; }
    /// 0 if there is no such element.
    std::size_t count(std::string_view element) const;
    std::span<const PlyValues> all_values(const PlyElement& element) const;
    /// The first of these properties that the element has, or null.
    const PlyValues* find(std::string_view element, std::initializer_list<std::string_view> names) const;
    /// Throws an InputError if the property is missing, or is a list.
    const PlyValues& scalar(std::string_view element, std::string_view name) const;

    /// The colours of an element's rows, or none if it has none. Whole numbers are sRGB, as are floats that run to 255.
    /// Other floats are sRGB in a file with faces, and else linear.
    std::vector<Rgba> colors(std::string_view element) const;

private:
    PlyHeader header_;
    std::vector<std::vector<PlyValues>> values_;  ///< By element and property.
};

}  // namespace mote
