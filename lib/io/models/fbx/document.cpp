// Parses FBX 7, binary or text, into a tree of records. The records under Objects are the vertices of a graph, whose
// edges are under Connections: OO links an object to an object, and OP to one property of an object.
#include "io/models/fbx/document.h"

#include <zlib.h>

#include <algorithm>
#include <array>
#include <bit>

#include "base/error.h"
#include "base/lines.h"
#include "base/text.h"

namespace mote::fbx {
namespace {

constexpr std::string_view binary_magic = "Kaydara FBX Binary";
constexpr std::size_t byte_order_offset = 22;
constexpr std::size_t version_offset = 23;
constexpr int max_depth = 64;

/// 0 for a letter that is not that of a number.
std::size_t size_of(char type) {
    const auto is_in = [&](std::string_view letters) { return letters.find(type) != std::string_view::npos; };
    return is_in("DdLl") ? 8 : is_in("FfIi") ? 4 : is_in("Y") ? 2 : is_in("BbCcZ") ? 1 : 0;
}

template <class Number>
Number load(std::string_view bytes, bool is_big_endian = false) {
    static_assert(std::endian::native == std::endian::little);
    std::array<char, sizeof(Number)> first{};
    bytes.copy(first.data(), first.size());
    if (is_big_endian) {
        std::ranges::reverse(first);
    }
    return std::bit_cast<Number>(first);
}

double load_number(char type, std::string_view bytes) {
    switch (type) {
        case 'D':
        case 'd':
            return load<double>(bytes);
        case 'F':
        case 'f':
            return load<float>(bytes);
        case 'L':
        case 'l':
            return static_cast<double>(load<std::int64_t>(bytes));
        case 'I':
        case 'i':
            return load<std::int32_t>(bytes);
        case 'Y':
            return load<std::int16_t>(bytes);
        default:
            return load<std::uint8_t>(bytes);
    }
}

std::size_t line_at(std::string_view text, std::size_t offset) {
    return 1 + static_cast<std::size_t>(std::ranges::count(text.substr(0, offset), '\n'));
}

class BinaryParser {
public:
    BinaryParser(std::string_view bytes, bool is_big_endian) : bytes_(bytes), is_big_endian_(is_big_endian) {
        constexpr std::uint32_t first_wide_version = 7500;
        take(version_offset);
        is_wide_ = word() >= first_wide_version;
    }

    /// Up to `end`, or a record of zeros.
    std::vector<Record> records(std::size_t end, int depth) {
        std::vector<Record> found;
        while (at_ < end) {
            const std::size_t record_end = offset();
            if (record_end == 0) {
                break;
            }
            const std::size_t count = offset();
            offset();  // The length of the values, which they also tell themselves.
            Record& record = found.emplace_back(Record{take(load<std::uint8_t>(take(1)))});
            while (record.values.size() < count) {
                record.values.push_back(value());
            }
            if (record_end > bytes_.size()) {
                throw InputError("the file is cut short within the record {}", record.name);
            }
            if (record_end < at_ || record_end > end || depth > max_depth) {
                throw InputError("byte {}: the record {} does not fit in the one around it", at_, record.name);
            }
            record.children = records(record_end, depth + 1);
            at_ = record_end;
        }
        return found;
    }

private:
    std::string_view take(std::size_t count) {
        if (count > bytes_.size() - at_) {
            throw InputError("byte {}: the file is cut short", at_);
        }
        at_ += count;
        return bytes_.substr(at_ - count, count);
    }

    std::size_t word() { return load<std::uint32_t>(take(4), is_big_endian_); }
    std::size_t offset() { return is_wide_ ? load<std::uint64_t>(take(8), is_big_endian_) : word(); }

    Value value() {
        const char type = take(1).front();
        if (type == 'S' || type == 'R') {
            return {type, take(word())};
        }
        if (size_of(type) == 0) {
            throw InputError("byte {}: a value has the unknown type {}", at_, int{type});
        }
        if (type < 'a') {
            return {type, take(size_of(type))};
        }
        const std::size_t count = word();
        const bool is_deflated = word() != 0;
        return {type, take(word()), count, is_deflated};
    }

    std::string_view bytes_;
    bool is_big_endian_;
    std::size_t at_ = 0;
    bool is_wide_ = false;
};

/// `Name: value, value { records }`, in which an array is `*count { a: numbers }`, and `;` starts a comment.
class TextParser {
public:
    explicit TextParser(std::string_view text) : text_(text) {}

    std::vector<Record> records(int depth) {
        if (depth > max_depth) {
            throw InputError("line {}: its records nest over {} deep", line_at(text_, at_), max_depth);
        }
        std::vector<Record> found;
        for (std::string_view word = token(); !word.empty() && word != "}"; word = token()) {
            if (word.ends_with(':')) {
                found.push_back({word.substr(0, word.size() - 1)});
            } else if (found.empty()) {
                throw InputError("line {}: it is not an FBX file, or a value belongs to no record",
                                 line_at(text_, at_));
            } else if (word == "{") {
                found.back().children = records(depth + 1);
            } else if (word.starts_with('"')) {
                found.back().values.push_back({'S', word.substr(1, word.size() - 2)});
            } else if (word.starts_with('*')) {
                const std::string_view block = until('}');
                found.back().values.push_back(
                    {Value::text, block.substr(std::min(block.find(':'), block.size() - 1) + 1)});
            } else {
                found.back().values.push_back({Value::text, word});
            }
        }
        return found;
    }

private:
    /// Passes `closer`, and returns what lay before it.
    std::string_view until(char closer) {
        const std::size_t start = at_;
        const std::size_t end = text_.find(closer, at_);
        if (end == std::string_view::npos) {
            throw InputError("line {}: the file is cut short before a closing {}", line_at(text_, at_), closer);
        }
        at_ = end + 1;
        return text_.substr(start, end - start);
    }

    /// Empty at the end.
    std::string_view token() {
        const auto skip_to = [&](std::size_t position) { at_ = std::min(position, text_.size()); };
        const auto skip_space = [&] { skip_to(text_.find_first_not_of(" \t\r\n,", at_)); };
        for (skip_space(); text_.substr(at_).starts_with(';'); skip_space()) {
            skip_to(text_.find_first_of("\r\n", at_));
        }
        const std::size_t start = at_;
        if (at_ == text_.size()) {
            return {};
        }
        const char first = text_[at_++];
        if (first == '"') {
            until('"');
        } else if (first != '{' && first != '}') {
            skip_to(text_.find_first_of(" \t\r\n,{};:", at_));
            at_ += text_.substr(at_).starts_with(':') ? 1 : 0;
        }
        return text_.substr(start, at_ - start);
    }

    std::string_view text_;
    std::size_t at_ = 0;
};

/// The items of a list in a text file, which may run over lines and have comments between them.
std::vector<std::string_view> items_of(std::string_view list) {
    std::vector<std::string_view> items;
    for (LineReader lines(list); lines.next_line();) {
        std::ranges::transform(split(lines.rest().substr(0, lines.rest().find(';')), ','), std::back_inserter(items),
                               trimmed);
    }
    std::erase(items, "");
    return items;
}

/// Binary files have the name, 0, 1 and the class; text files have `Class::name`.
std::string_view name_within(std::string_view full, bool is_binary) {
    if (is_binary) {
        return full.substr(0, full.find('\0'));
    }
    const std::size_t mark = full.find("::");
    return mark == std::string_view::npos ? full : full.substr(mark + 2);
}

const std::vector<Record>& children_of(const Record* record) {
    static const std::vector<Record> none;
    return record != nullptr ? record->children : none;
}

void require_version(double version) {
    constexpr double oldest_version = 7100;
    if (version < oldest_version) {
        throw InputError(
            "it is FBX version {}, and the oldest that Mote reads is {}; save it again as FBX 2011 or later, "
            "from the program that made it or with Autodesk's FBX Converter",
            version, oldest_version);
    }
}

/// Old files have other records, but all state their version at the start: text as in `; FBX 6.1.0 project file`.
void require_stated_version(std::string_view bytes, bool is_big_endian) {
    if (bytes.starts_with(binary_magic) && bytes.size() >= version_offset + 4) {
        require_version(load<std::uint32_t>(bytes.substr(version_offset), is_big_endian));
    } else if (matches("; FBX ?.?.*", bytes.substr(0, 12))) {
        require_version(100 * (10 * parse_number<int>(bytes.substr(6, 1)).value_or(9) +
                               parse_number<int>(bytes.substr(8, 1)).value_or(9)));
    }
}

const Record* own_property(const Record* owner, std::string_view name) {
    const std::vector<Record>& all = children_of(owner != nullptr ? owner->find("Properties70") : nullptr);
    const auto found = std::ranges::find(all, name, [](const Record& entry) { return entry.text(0); });
    return found != all.end() ? &*found : nullptr;
}

/// After a property's name come a type, a label and flags.
constexpr std::size_t first_property_value = 4;

}  // namespace

const Record* Record::find(std::string_view child) const {
    const auto found = std::ranges::find(children, child, &Record::name);
    return found == children.end() ? nullptr : &*found;
}

std::vector<const Object*> Object::parts(std::string_view of_kind) const {
    std::vector<const Object*> found;
    for (const Link& link : sources) {
        if (link.property.empty() && link.object->kind == of_kind) {
            found.push_back(link.object);
        }
    }
    return found;
}

Document::Document(std::string_view bytes)
    : bytes_(bytes),
      is_binary_(bytes.starts_with(binary_magic)),
      is_big_endian_(is_binary_ && bytes.size() > byte_order_offset && bytes[byte_order_offset] != 0) {
    require_stated_version(bytes, is_big_endian_);
    top_.children =
        is_binary_ ? BinaryParser(bytes, is_big_endian_).records(bytes.size(), 0) : TextParser(bytes).records(0);
    require_version(version());
    settings_ = {top_.find("GlobalSettings"), "GlobalSettings"};
    for (const Record& type : children_of(top_.find("Definitions"))) {
        templates_[type.text(0)] = type.find("PropertyTemplate");
    }
    link_objects();
}

double Document::version() const {
    const Record* const header = top_.find("FBXHeaderExtension");
    const std::vector<double> stated = header != nullptr ? numbers(*header, "FBXVersion") : std::vector<double>();
    if (stated.empty()) {
        throw InputError("it is not an FBX file, for it has no FBXHeaderExtension with a version");
    }
    return stated.front();
}

bool Document::is_from_blender() const {
    const Record* const header = top_.find("FBXHeaderExtension");
    return header != nullptr && header->text_of("Creator").starts_with("Blender");
}

bool Document::is_from_maya() const {
    const Record* const header = top_.find("FBXHeaderExtension");
    const Record* const program =
        own_property(header != nullptr ? header->find("SceneInfo") : nullptr, "Original|ApplicationName");
    return program != nullptr && program->text(first_property_value).starts_with("Maya");
}

double Document::frames_per_second() const {
    // By TimeMode. Mode 14 has a rate of its own.
    constexpr double ntsc = 1000.0 / 1001;
    constexpr std::array<double, 19> rates{30, 120, 100,  60,        50, 48, 30, 30,        30 * ntsc, 30 * ntsc,
                                           25, 24,  1000, 24 * ntsc, 0,  96, 72, 60 * ntsc, 120 * ntsc};
    const double mode = property(settings_, "TimeMode").value_or(0);
    const double usual = mode >= 0 && mode < rates.size() ? rates[static_cast<std::size_t>(mode)] : 0;
    const double custom = property(settings_, "CustomFrameRate").value_or(0);
    return usual > 0 ? usual : custom > 0 ? custom : rates.front();
}

void Document::link_objects() {
    objects_[0].record = &top_;
    for (const Record& record : children_of(top_.find("Objects"))) {
        if (const std::int64_t id = identifier(record, 0); id != 0) {
            objects_[id] = {&record, record.name, record.text(2), name_within(record.text(1), is_binary_)};
            in_order_.push_back(&objects_[id]);
        }
    }
    for (const Record& link : children_of(top_.find("Connections"))) {
        if (link.text(0) != "OO" && link.text(0) != "OP") {
            continue;
        }
        const auto source = objects_.find(identifier(link, 1));
        const auto target = objects_.find(identifier(link, 2));
        if (source != objects_.end() && target != objects_.end()) {
            source->second.targets.push_back({&target->second, link.text(3)});
            target->second.sources.push_back({&source->second, link.text(3)});
        }
    }
}

std::int64_t Document::identifier(const Record& record, std::size_t index) const {
    if (index < record.values.size() && record.values[index].type == 'L') {
        return load<std::int64_t>(record.text(index), is_big_endian_);
    }
    if (const auto id = parse_number<std::int64_t>(record.text(index))) {
        return *id;
    }
    if (const auto id = parse_number<std::uint64_t>(record.text(index))) {
        return static_cast<std::int64_t>(*id);
    }
    throw InputError("{}: it lacks the number of an object", location_of(record));
}

std::vector<const Object*> Document::all(std::string_view kind) const {
    std::vector<const Object*> found;
    std::ranges::copy_if(in_order_, std::back_inserter(found), [&](const Object* one) { return one->kind == kind; });
    return found;
}

double Document::ticks_per_second() const {
    constexpr double usual_rate = 46'186'158'000;
    constexpr double newer_rate = 141'120'000;
    constexpr double usual_definition = 127;
    const Record* const header = top_.find("FBXHeaderExtension");
    const Record* const flags = header != nullptr ? header->find("OtherFlags") : nullptr;
    const std::vector<double> stated = flags != nullptr ? numbers(*flags, "TCDefinition") : std::vector<double>();
    return stated.empty() || stated.front() == usual_definition ? usual_rate : newer_rate;
}

std::string Document::location_of(const Record& record) const {
    const auto offset = static_cast<std::size_t>(record.name.data() - bytes_.data());
    return fmt::format("{} {}, {}", is_binary_ ? "byte" : "line", is_binary_ ? offset : line_at(bytes_, offset),
                       record.name);
}

/// The numbers' bytes, in this machine's order.
std::string Document::inflated(const Record& record, const Value& value) const {
    constexpr std::size_t best_deflate_ratio = 1032;
    const std::size_t width = size_of(value.type);
    const std::size_t size = value.count * width;
    std::string bytes(value.is_deflated ? "" : value.bytes);
    bool is_whole = width > 0 && !value.is_deflated && size == bytes.size();
    if (value.is_deflated && size <= best_deflate_ratio * value.bytes.size()) {
        bytes.resize(size);
        uLongf written = size;
        const int status = uncompress(reinterpret_cast<Bytef*>(bytes.data()), &written,
                                      reinterpret_cast<const Bytef*>(value.bytes.data()), value.bytes.size());
        is_whole = size == 0 || (status == Z_OK && written == size);
    }
    if (!is_whole) {
        throw InputError("{}: its numbers are damaged", location_of(record));
    }
    for (std::size_t offset = 0; is_big_endian_ && offset < size; offset += width) {
        std::ranges::reverse(std::span(bytes).subspan(offset, width));
    }
    return bytes;
}

std::vector<Decimal> Document::decode(const Record& record, const Value& value) const {
    std::vector<Decimal> result;
    if (value.type == Value::text) {
        for (const std::string_view item : items_of(value.bytes)) {
            const std::optional<Decimal> number = parse_decimal(item);
            if (!number) {
                throw InputError("{}: \"{:.40}\" is not a number", location_of(record), item);
            }
            result.push_back(*number);
        }
        return result;
    }
    const std::string bytes = inflated(record, value);
    const std::size_t width = size_of(value.type);
    result.reserve(value.count);
    for (std::size_t offset = 0; offset < bytes.size(); offset += width) {
        result.push_back(Decimal::of(load_number(value.type, std::string_view(bytes).substr(offset))));
    }
    return result;
}

std::vector<Decimal> Document::decimals(const Record& record, std::string_view child) const {
    const Record* const found = record.find(child);
    return found == nullptr || found->values.empty() ? std::vector<Decimal>() : decode(*found, found->values.front());
}

std::vector<double> Document::numbers(const Record& record, std::string_view child) const {
    const std::vector<Decimal> all = decimals(record, child);
    std::vector<double> exact(all.size());
    std::ranges::transform(all, exact.begin(), &Decimal::exact);
    return exact;
}

std::vector<std::uint32_t> Document::float_bits(const Record& record, std::string_view child) const {
    constexpr double first_version_with_bits = 7200;
    const Record* const found = record.find(child);
    std::vector<std::uint32_t> bits;
    if (found == nullptr || found->values.empty()) {
        return bits;
    }
    const Value& value = found->values.front();
    if (size_of(value.type) == sizeof(float)) {
        const std::string bytes = inflated(*found, value);
        for (std::size_t offset = 0; offset < bytes.size(); offset += sizeof(float)) {
            bits.push_back(load<std::uint32_t>(std::string_view(bytes).substr(offset)));
        }
        return bits;
    }
    // Text files came to spell each float's bits as an integer.
    const bool may_be_bits = !is_binary_ && version() >= first_version_with_bits;
    const std::vector<double> plain = numbers(record, child);
    const std::vector<std::string_view> items = items_of(may_be_bits ? value.bytes : "");
    for (std::size_t index = 0; index < plain.size(); ++index) {
        const auto whole = may_be_bits ? parse_number<std::int64_t>(items[index]) : std::nullopt;
        bits.push_back(whole ? static_cast<std::uint32_t>(*whole)
                             : std::bit_cast<std::uint32_t>(static_cast<float>(plain[index])));
    }
    return bits;
}

const Record* Document::property_record(const Object& object, std::string_view name) const {
    const Record* const own = own_property(object.record, name);
    const auto pattern = templates_.find(object.kind);
    const bool has_value = own != nullptr && own->values.size() > first_property_value;
    return has_value || pattern == templates_.end() ? own : own_property(pattern->second, name);
}

bool Document::states(const Object& object, std::string_view name) {
    return own_property(object.record, name) != nullptr;
}

std::optional<Decimal> Document::decimal_property(const Object& object, std::string_view name,
                                                  std::size_t index) const {
    const Record* const entry = property_record(object, name);
    if (entry == nullptr || first_property_value + index >= entry->values.size()) {
        return std::nullopt;
    }
    const std::vector<Decimal> found = decode(*entry, entry->values[first_property_value + index]);
    return found.empty() ? std::nullopt : std::optional(found.front());
}

std::optional<double> Document::property(const Object& object, std::string_view name, std::size_t index) const {
    const std::optional<Decimal> found = decimal_property(object, name, index);
    return found ? std::optional(found->exact) : std::nullopt;
}

std::string_view Document::text_property(const Object& object, std::string_view name) const {
    const Record* const entry = property_record(object, name);
    return entry != nullptr ? entry->text(first_property_value) : "";
}

}  // namespace mote::fbx
