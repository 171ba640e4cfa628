// JSON values that remember where they were written.
#pragma once

#include <concepts>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "base/diagnostics.h"
#include "math/vec.h"
#include "os/file_stamp.h"
#include "os/files.h"

namespace mote {

class Sequence;
struct ExpressionNames;

/// What a scene states once, and the reading of the files that it names depends on.
struct SharedSettings {
    int first_frame = 1;
    double fps = 24;
    /// An OpenColorIO config, and its name for linear Rec.709 if the scene states that.
    std::optional<Path> color_config;
    std::string working_space;
    /// Whether an image or the output needs a colour space or a view from a config.
    bool uses_color_config = false;
    /// Whether the models that are drawn need their normal, roughness and other maps of physical shading.
    bool has_physical_shading = false;
    /// Whether the scene states its background, which an environment then does not cover.
    bool has_background = false;
    std::shared_ptr<ExpressionNames> names;
    /// For each key whose value depends on something else in the scene, such as a variable: that thing's value.
    std::vector<std::pair<std::string, std::string>> dependences;
};

/// A file that some JSON names.
struct NamedFile {
    Path path;
    /// Where the outermost document names it, or else the file that brought it in: `shapes.ghost.mesh`.
    std::string key;
    std::string location;  ///< For messages.
    /// Taken when the file is named, and so before anything reads it.
    FileStamp stamp{path};
    /// Set for a file that is read on first use: reads it now. See `Deferred`.
    std::function<void()> load;
    /// Set if the path is a pattern of numbered files that play along the timeline.
    std::shared_ptr<const Sequence> sequence;
    /// What its reader has guessed about it, for a reader that has no `Report`.
    std::vector<std::string> guesses;
};

/// Where some JSON came from.
struct Source {
    std::string name;  ///< For messages: a file, or a flag.
    Path folder;       ///< What its paths are relative to.
    /// The source that brought this one in, if any.
    std::shared_ptr<const Source> includer;
    /// Gains each path that is read from this source, or from those that it brings in.
    std::shared_ptr<std::vector<NamedFile>> files_named = std::make_shared<std::vector<NamedFile>>();
    /// Whether its keys become keys of its includer's document, as an included scene's do and a recipe's do not.
    bool is_merged = false;
    /// Shared as `files_named` is. The scene fills it in once it has been read.
    std::shared_ptr<SharedSettings> shared = std::make_shared<SharedSettings>();
};

struct SourceLocation {
    std::shared_ptr<const Source> source;
    int line = 0;  ///< From 1; 0 where the source is not a file.
    int column = 0;
    std::string path;  ///< Such as `systems.sparks.forces[0]`.

    /// `shot.json:14:9: systems.sparks.forces[0]`
    std::string text() const;
    /// `path`; or within a file that a key brought in, such as a recipe, the path of that key.
    std::string outermost_key() const;

    template <class... Args>
    [[noreturn]] void fail(fmt::format_string<Args...> format, Args&&... args) const {
        throw InputError("{}: {}", text(), fmt::format(format, std::forward<Args>(args)...));
    }

    /// Runs `work`, and puts this location before any InputError or OutOfMemory that it throws.
    template <class Work>
    auto locate_errors(const Work& work) const {
        try {
            return work();
        } catch (const InputError& error) {
            if (!source) {
                throw;
            }
            fail("{}", error.what());
        } catch (const std::bad_alloc& error) {
            if (!source) {
                throw;
            }
            throw OutOfMemory(text(), error);
        }
    }
};

class Json {
public:
    enum class Type : std::uint8_t { null, boolean, number, string, array, object };
    struct Member;

    Json();
    Json(const Json&);
    Json(Json&&) noexcept;
    Json& operator=(const Json&);
    Json& operator=(Json&&) noexcept;
    ~Json();

    Json(bool value);
    Json(double value);
    /// Keeps the shortest decimal that reads back as `value`: 0.1, not 0.10000000149.
    Json(float value);
    template <std::integral Whole>
    Json(Whole value) : Json(static_cast<double>(value)) {}
    Json(std::string value);
    Json(std::string_view value);
    Json(const char* value);
    template <class T>
    Json(Vector3<T> value) : Json(array({value.x, value.y, value.z})) {}

    static Json array(std::vector<Json> items = {});
    static Json object(std::initializer_list<std::pair<std::string_view, Json>> members = {});
    template <class Range>
    static Json array_of(const Range& values) {
        return array({std::begin(values), std::end(values)});
    }

    template <class Map>
    static Json object_of(const Map& values) {
        Json result = object();
        for (const auto& [key, value] : values) {
            result.set(key, value);
        }
        return result;
    }

    Type type() const { return type_; }
    bool is(Type type) const { return type_ == type; }

    /// Each of these throws an InputError, with this value's location, if it is of another type.
    bool boolean() const;
    double number() const;
    const std::string& string() const;
    const std::vector<Json>& items() const;
    const std::vector<Member>& members() const;

    /// Null if this is no object, or has no such key.
    const Json* find(std::string_view key) const;
    Json* find(std::string_view key);
    const Json& at(std::string_view key) const;
    Json& item(std::size_t index) { return items_.at(index); }

    Json& push(Json item);
    /// Replaces the member of that key, or adds one at the end.
    Json& set(std::string_view key, Json value, SourceLocation key_location = {});

    void erase(std::string_view key);

    /// Throws "expected `what`, not <this value>".
    [[noreturn]] void expected(std::string_view what) const;

    SourceLocation location;

private:
    Type type_ = Type::null;
    double number_ = 0;
    std::string string_;
    std::vector<Json> items_;
    std::vector<Member> members_;
};

struct Json::Member {
    std::string key;
    SourceLocation key_location;  ///< Its path is that of the object.
    Json value;
};

/// Reads JSON that may hold comments and trailing commas. `origin` gives the source and the path of the top value. A
/// duplicate key is recorded in `diagnostics`, or thrown as an InputError if that is null.
Json parse_json(std::string text, const SourceLocation& origin, Diagnostics* diagnostics = nullptr);
Json read_json_file(const Path& path, const std::shared_ptr<const Source>& includer = {},
                    Diagnostics* diagnostics = nullptr);
/// The same, for a file whose keys are to be merged into the includer's.
Json read_merged_json_file(const Path& path, const std::shared_ptr<const Source>& includer,
                           Diagnostics* diagnostics = nullptr);
/// Throws an InputError if `path`, which is named at `location`, is among the files that include that location. `noun`
/// says what the files are, such as "recipe".
void refuse_include_cycle(const Path& path, const SourceLocation& location, std::string_view noun);

/// Compact JSON, on one line.
std::string to_text(const Json& value);
/// Indented JSON, with a final newline.
std::string to_pretty_text(const Json& value);

}  // namespace mote
