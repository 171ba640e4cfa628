// The containers of glTF 2.0 (Khronos): GLB chunks, buffers, buffer views, and dense and sparse accessors.
#include "io/models/gltf_document.h"

#include <array>
#include <cstring>

#include "base/assert.h"
#include "base/text.h"

namespace mote::gltf {
namespace {

/// An accessor with no buffer view is zeros, so a few bytes could ask for any amount of memory.
constexpr std::size_t max_values = std::size_t{1} << 26U;

template <class Number>
double load(const char* from) {
    Number value{};
    std::memcpy(&value, from, sizeof value);
    return static_cast<double>(value);
}

struct Component {
    int code;
    std::size_t size;
    double full_scale;
    double (*load)(const char*);
};

constexpr std::array<Component, 6> components{{{5120, 1, 127, load<std::int8_t>},
                                               {5121, 1, 255, load<std::uint8_t>},
                                               {5122, 2, 32767, load<std::int16_t>},
                                               {5123, 2, 65535, load<std::uint16_t>},
                                               {5125, 4, 4294967295.0, load<std::uint32_t>},
                                               {5126, 4, 1, load<float>}}};

const Component& component_of(int code) {
    const auto* const found = std::ranges::find(components, code, &Component::code);
    if (found == components.end()) {
        throw InputError("{} is not a component type of glTF", code);
    }
    return *found;
}

std::size_t width_of(const Json& type) {
    const std::map<std::string, std::size_t> widths{{"SCALAR", 1}, {"VEC2", 2}, {"VEC3", 3}, {"VEC4", 4}, {"MAT4", 16}};
    if (!widths.contains(type.string())) {
        type.expected("SCALAR, VEC2, VEC3, VEC4 or MAT4");
    }
    return widths.at(type.string());
}

std::size_t word_at(std::string_view bytes, std::size_t at) {
    if (at + 4 > bytes.size()) {
        throw InputError("the file is cut short, at {} bytes", bytes.size());
    }
    return static_cast<std::size_t>(load<std::uint32_t>(&bytes[at]));
}

/// Takes the next chunk off the front of a GLB's chunks.
std::string_view take_chunk(std::string_view& chunks) {
    constexpr std::size_t header_size = 8;
    const std::size_t size = word_at(chunks, 0);
    if (header_size + size > chunks.size()) {
        throw InputError("the file is cut short: {} bytes are left for a chunk of {}", chunks.size(), size);
    }
    const std::string_view chunk = chunks.substr(header_size, size);
    chunks.remove_prefix(header_size + size);
    return chunk;
}

}  // namespace

std::size_t whole(const Json& value) {
    if (value.number() < 0 || value.number() > 0x1p32 || value.number() != std::floor(value.number())) {
        value.expected("a whole number that is not negative");
    }
    return static_cast<std::size_t>(value.number());
}

std::size_t whole_or(const Json& object, std::string_view key, std::size_t fallback) {
    return object.find(key) != nullptr ? whole(object.at(key)) : fallback;
}

double number_or(const Json& object, std::string_view key, double fallback) {
    return object.find(key) != nullptr ? object.at(key).number() : fallback;
}

std::string text_or(const Json& object, std::string_view key, const std::string& fallback) {
    const Json* const value = object.find(key);
    return value != nullptr && value->is(Json::Type::string) ? value->string() : fallback;
}

std::vector<double> numbers_or(const Json& object, std::string_view key, std::vector<double> fallback) {
    if (const Json* given = object.find(key)) {
        if (given->items().size() != fallback.size()) {
            given->expected(fmt::format("{} numbers", fallback.size()));
        }
        std::ranges::transform(given->items(), fallback.begin(), &Json::number);
    }
    return fallback;
}

std::span<const Json> list(const Json& object, std::string_view key) {
    return object.find(key) != nullptr ? std::span(object.at(key).items()) : std::span<const Json>{};
}

const Json* extension(const Json& object, std::string_view name) {
    const Json* const all = object.find("extensions");
    return all != nullptr ? all->find(name) : nullptr;
}

double full_scale(int component_type) {
    return component_of(component_type).full_scale;
}

Document::Document(const Path& path, Assets& assets) : assets_(assets), file_(read_file(path)) {
    constexpr std::size_t header_size = 12;
    std::string_view text = file_;
    if (file_.starts_with("glTF")) {
        is_version_1_ = word_at(file_, 4) == 1;
        if (is_version_1_) {
            return;
        }
        if (word_at(file_, 8) > file_.size()) {
            throw InputError("the file is cut short: it has {} of its {} bytes", file_.size(), word_at(file_, 8));
        }
        std::string_view chunks = text.substr(header_size);
        text = take_chunk(chunks);
        text = text.substr(0, text.find_last_not_of('\0') + 1);
        binary_chunk_ = chunks.empty() ? "" : take_chunk(chunks);
    }
    // Of two equal keys the last counts, as the specification advises.
    Diagnostics repeated_keys;
    root_ = parse_json(std::string(text), {std::make_shared<Source>(Source{path.string()}), 1, 1}, &repeated_keys);
    const Json* const meshes = root_.find("meshes");
    is_version_1_ = meshes != nullptr && meshes->is(Json::Type::object);
    if (!is_version_1_ && !text_or(root_.at("asset"), "version").starts_with('2')) {
        root_.at("asset").at("version").expected("version 2.0");
    }
}

const Json& Document::item(std::string_view kind, const Json& index) const {
    const std::span<const Json> all = list(root_, kind);
    if (whole(index) >= all.size()) {
        index.location.fail("there are {} {}, so none is number {}", all.size(), kind, whole(index));
    }
    return all[whole(index)];
}

std::optional<std::string> Document::inline_data(const Json& uri) {
    const std::string_view text = uri.string();
    if (!text.starts_with("data:")) {
        return std::nullopt;
    }
    std::optional<std::string> bytes = from_base64(text.substr(text.find(',') + 1));
    if (!bytes) {
        uri.location.fail("the data is not valid base64");
    }
    return bytes;
}

std::string_view Document::buffer_range(const Json& range) {
    const Json& index = range.at("buffer");
    std::string_view bytes = binary_chunk_;
    if (const Json* uri = item("buffers", index).find("uri")) {
        if (!buffers_.contains(whole(index))) {
            if (std::optional<std::string> data = inline_data(*uri)) {
                buffers_[whole(index)] = std::move(*data);
            } else if (auto file = assets_.read(uri->string())) {
                buffers_[whole(index)] = std::move(file->second);
            } else {
                uri->location.fail("the buffer \"{}\" was not found", uri->string());
            }
        }
        bytes = buffers_[whole(index)];
    }
    const std::size_t offset = whole_or(range, "byteOffset", 0);
    const std::size_t size = whole(range.at("byteLength"));
    if (offset + size > bytes.size()) {
        range.location.fail("it ends at byte {} of a buffer that has {}", offset + size, bytes.size());
    }
    return bytes.substr(offset, size);
}

std::string_view Document::view(const Json& index) {
    const Json& described = item("bufferViews", index);
    const Json* const compression = extension(described, "EXT_meshopt_compression");
    if (compression == nullptr) {
        return buffer_range(described);
    }
    if (!decoded_views_.contains(whole(index))) {
        decoded_views_[whole(index)] = decode_meshopt(*compression, buffer_range(*compression));
    }
    return decoded_views_[whole(index)];
}

template <class T>
void Document::read_elements(const Json& source, int component_type, bool normalized, Table<T>& table) {
    MOTE_ASSERT(table.width > 0 && table.values.size() % table.width == 0);
    const Component& component = component_of(component_type);
    const std::string_view bytes = view(source.at("bufferView"));
    const std::size_t element_size = table.width * component.size;
    const std::size_t stride =
        std::max(whole_or(item("bufferViews", source.at("bufferView")), "byteStride", 0), element_size);
    const std::size_t offset = whole_or(source, "byteOffset", 0);
    if (table.size() > 0 && offset + (table.size() - 1) * stride + element_size > bytes.size()) {
        source.location.fail("its {} elements run past the end of a buffer view of {} bytes", table.size(),
                             bytes.size());
    }
    for (std::size_t index = 0; index < table.values.size(); ++index) {
        const double value =
            component.load(&bytes[offset + index / table.width * stride + index % table.width * component.size]);
        if (std::is_unsigned_v<T> && (std::isnan(value) || value < 0 || value >= 0x1p32)) {
            source.location.fail("{} is not an index", value);
        }
        table.values[index] = static_cast<T>(normalized ? std::max(value / component.full_scale, -1.0) : value);
    }
}

template <class T>
Table<T> Document::accessor(const Json& index) {
    const Json& described = item("accessors", index);
    const auto type_of = [](const Json& object) { return static_cast<int>(whole(object.at("componentType"))); };
    const bool normalized = described.find("normalized") != nullptr && described.at("normalized").boolean() &&
                            full_scale(type_of(described)) > 1 && !std::is_unsigned_v<T>;
    const std::size_t width = width_of(described.at("type"));
    const std::size_t count = whole(described.at("count"));
    const Json* const dense = described.find("bufferView");
    if (count * width > (dense != nullptr ? view(*dense).size() : max_values)) {
        described.location.fail("its count of {} is more than its data can hold", count);
    }
    Table<T> table{std::vector<T>(count * width), width};
    if (dense != nullptr) {
        read_elements(described, type_of(described), normalized, table);
    }
    if (const Json* sparse = described.find("sparse")) {
        const std::size_t changes = std::min(whole(sparse->at("count")), count);
        Table<std::uint32_t> positions{std::vector<std::uint32_t>(changes)};
        Table<T> values{std::vector<T>(changes * width), width};
        read_elements(sparse->at("indices"), type_of(sparse->at("indices")), false, positions);
        read_elements(sparse->at("values"), type_of(described), normalized, values);
        for (std::size_t change = 0; change < changes; ++change) {
            if (positions.values[change] >= count) {
                sparse->location.fail("it changes element {} of {}", positions.values[change], count);
            }
            std::copy_n(values.row(change), width, &table.values[positions.values[change] * width]);
        }
    }
    return table;
}

template Table<float> Document::accessor(const Json&);
template Table<double> Document::accessor(const Json&);
template Table<std::uint32_t> Document::accessor(const Json&);

}  // namespace mote::gltf
