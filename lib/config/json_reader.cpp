// Reads JSON with source locations. nlohmann/json's SAX parser gives its callbacks no positions, so it is fed through
// an iterator that counts what it has read. Each token starts at the first character after the previous token that is
// not white space or a separator.
#include <algorithm>
#include <nlohmann/json.hpp>

#include "base/assert.h"
#include "base/text.h"
#include "config/json.h"

namespace mote {
namespace {

constexpr std::size_t deepest_nesting = 64;
constexpr std::size_t largest_file = std::size_t{64} << 20U;
constexpr const char* white_space = " \t\r\n";

/// The end of the string or comment that starts at `at`, or `at` if none does.
std::size_t skip_string_or_comment(const std::string& text, std::size_t at) {
    if (text[at] == '"') {
        std::size_t end = at + 1;
        while (end < text.size() && text[end] != '"') {
            end += text[end] == '\\' ? 2 : 1;
        }
        return std::min(end + 1, text.size());
    }
    if (text.compare(at, 2, "//") == 0) {
        return std::min(text.find_first_of("\r\n", at), text.size());
    }
    const std::size_t close = text.compare(at, 2, "/*") == 0 ? text.find("*/", at + 2) : std::string::npos;
    return close == std::string::npos ? at : close + 2;
}

/// Turns each backslash that starts no JSON escape into a slash, since it comes from a Windows path.
void mend_backslashes(std::span<char> string) {
    for (std::size_t at = 0; at + 1 < string.size(); ++at) {
        const std::string_view after(&string[at + 1], string.size() - at - 1);
        const bool is_code = after[0] == 'u' && after.size() > 4 &&
                             after.substr(0, 5).find_first_not_of("0123456789abcdefABCDEF", 1) > 4;
        if (string[at] == '\\' && !is_code && std::string_view("\"\\/bfnrt").find(after[0]) == std::string_view::npos) {
            string[at] = '/';
        }
        at += string[at] == '\\' ? 1 : 0;
    }
}

/// Overwrites comments and trailing commas with spaces, which leaves strict JSON with every offset unchanged.
void blank_out_extras(std::string& text) {
    std::size_t previous = 0;
    bool comma_follows_value = false;
    for (std::size_t at = text.find_first_not_of(white_space); at < text.size();) {
        const std::size_t end = std::max(skip_string_or_comment(text, at), at + 1);
        if (text[at] == '/' && end > at + 1) {
            std::replace_if(&text[at], &text[end], [](char letter) { return letter != '\n'; }, ' ');
        } else {
            mend_backslashes(std::span(text).subspan(at, end - at));
            if ((text[at] == ']' || text[at] == '}') && comma_follows_value) {
                text[previous] = ' ';
            }
            comma_follows_value = text[at] == ',' && text[previous] != '[' && text[previous] != '{';
            previous = at;
        }
        at = text.find_first_not_of(white_space, end);
    }
}

struct WatchedIterator {
    using iterator_category = std::input_iterator_tag;
    using value_type = char;
    using difference_type = std::ptrdiff_t;
    using pointer = const char*;
    using reference = const char&;

    const char* at = nullptr;
    std::size_t* consumed = nullptr;

    reference operator*() const { return *at; }
    WatchedIterator& operator++() {
        ++at;
        ++*consumed;
        return *this;
    }
    bool operator==(const WatchedIterator& other) const { return at == other.at; }
};

/// Builds a `Json` tree from nlohmann's SAX events.
class TreeBuilder {
public:
    TreeBuilder(std::string text, SourceLocation origin, Diagnostics& diagnostics)
        : written_(std::move(text)), text_(written_), origin_(std::move(origin)), diagnostics_(diagnostics) {
        blank_out_extras(text_);
    }

    Json parse() {
        const char* const start = text_.data();
        nlohmann::json::sax_parse(WatchedIterator{start, &consumed_}, WatchedIterator{start + text_.size()}, this);
        return std::move(root_);
    }

    bool null() { return add({}); }
    bool boolean(bool value) { return add(value); }
    bool number_integer(std::int64_t value) { return add(value); }
    bool number_unsigned(std::uint64_t value) { return add(value); }
    bool number_float(double value, const std::string& /*text*/) { return add(value); }
    bool string(std::string& value) { return add(std::move(value)); }
    static bool binary(nlohmann::json::binary_t& /*value*/) { return false; }
    bool start_object(std::size_t /*size*/) { return add(Json::object()); }
    bool start_array(std::size_t /*size*/) { return add(Json::array()); }
    bool end_object() { return close(); }
    bool end_array() { return close(); }

    bool key(std::string& key) {
        key_location_ = next_token(open_.back()->location.path);
        if (const Json* earlier = open_.back()->find(key)) {
            diagnostics_.attempt([&] {
                key_location_.fail("the key \"{}\" is given twice; it is also on line {}", key, earlier->location.line);
            });
        }
        key_ = std::move(key);
        return true;
    }

    bool parse_error(std::size_t position, const std::string& /*token*/, const std::exception& error) {
        // The library's message starts with its own error code and its own line and column.
        std::string_view cause = error.what();
        const std::size_t dash = cause.find(" - ");
        cause.remove_prefix(dash != std::string_view::npos ? dash + 3 : cause.find("] ") + 2);
        const std::size_t token = std::min(text_.find_first_not_of(" \t\r\n,:", token_end_), text_.size());
        location_at(std::min(token, position - 1), origin_.path).fail("not valid JSON: {}", cause);
    }

private:
    SourceLocation location_at(std::size_t offset, std::string path) {
        for (; counted_ < std::min(offset, text_.size()); ++counted_) {
            const bool continues_character = (static_cast<unsigned char>(written_[counted_]) & 0xc0U) == 0x80U;
            line_ += text_[counted_] == '\n' ? 1 : 0;
            column_ = text_[counted_] == '\n' ? 1 : column_ + (continues_character ? 0 : 1);
        }
        return {origin_.source, origin_.line > 0 ? line_ : 0, column_, std::move(path)};
    }

    SourceLocation next_token(std::string path) {
        const std::size_t start = text_.find_first_not_of(" \t\r\n,:", token_end_);
        token_end_ = consumed_;
        return location_at(start, std::move(path));
    }

    bool add(Json value) {
        Json* added = &root_;
        if (open_.empty()) {
            value.location = next_token(origin_.path);
            root_ = std::move(value);
        } else if (Json& parent = *open_.back(); parent.is(Json::Type::array)) {
            value.location = next_token(fmt::format("{}[{}]", parent.location.path, parent.items().size()));
            added = &parent.push(std::move(value));
        } else {
            value.location = next_token(parent.location.path.empty() ? key_ : parent.location.path + "." + key_);
            added = &parent.set(key_, std::move(value), key_location_);
        }
        if (added->is(Json::Type::array) || added->is(Json::Type::object)) {
            if (open_.size() == deepest_nesting) {
                location_at(counted_, "").fail("lists and objects nest more than {} deep", deepest_nesting);
            }
            open_.push_back(added);
        }
        return true;
    }

    bool close() {
        token_end_ = consumed_;
        MOTE_ASSERT(!open_.empty());
        open_.pop_back();
        return true;
    }

    std::string written_;
    std::string text_;  ///< As strict JSON.
    SourceLocation origin_;
    Diagnostics& diagnostics_;
    Json root_;
    std::vector<Json*> open_;
    std::string key_;
    SourceLocation key_location_;
    std::size_t consumed_ = 0;
    std::size_t token_end_ = 0;
    std::size_t counted_ = 0;  ///< The offset that `line_` and `column_` refer to.
    int line_ = 1;
    int column_ = 1;
};

}  // namespace

Json parse_json(std::string text, const SourceLocation& origin, Diagnostics* diagnostics) {
    Diagnostics own;
    Json json = TreeBuilder(decode_text(std::move(text)), origin, diagnostics != nullptr ? *diagnostics : own).parse();
    own.raise();
    return json;
}

namespace {

Json read_source(const Path& path, const std::shared_ptr<const Source>& includer, bool is_merged,
                 Diagnostics* diagnostics) {
    std::string text = read_file(path, largest_file + 1);
    if (text.size() > largest_file) {
        throw InputError("{}: a JSON file may hold at most {} MiB", path.string(), largest_file >> 20U);
    }
    const auto source = std::make_shared<Source>(Source{path.string(), path.parent_path(), includer});
    source->files_named = includer ? includer->files_named : source->files_named;
    source->shared = includer ? includer->shared : source->shared;
    source->is_merged = is_merged;
    return parse_json(std::move(text), {source, 1, 1}, diagnostics);
}

}  // namespace

Json read_json_file(const Path& path, const std::shared_ptr<const Source>& includer, Diagnostics* diagnostics) {
    return read_source(path, includer, false, diagnostics);
}

Json read_merged_json_file(const Path& path, const std::shared_ptr<const Source>& includer, Diagnostics* diagnostics) {
    return read_source(path, includer, true, diagnostics);
}

void refuse_include_cycle(const Path& path, const SourceLocation& location, std::string_view noun) {
    std::string chain = path.string();
    for (const Source* source = location.source.get(); source != nullptr; source = source->includer.get()) {
        chain.insert(0, source->name + " → ");
        if (std::error_code ignored; std::filesystem::equivalent(source->name, path, ignored)) {
            location.fail("the {} includes itself: {}", noun, chain);
        }
    }
}

}  // namespace mote
