// Binary serialization of state, little-endian. A type lists its members once, in `serialize(Archive&)`, and that one
// function both saves and restores them.
#pragma once

#include <array>
#include <limits>
#include <map>
#include <optional>
#include <string>

#include "math/affine.h"
#include "os/files.h"
#include "simd/column.h"

namespace mote {

class Archive {
public:
    using Saver = FunctionRef<void(Archive&)>;
    static constexpr int latest = std::numeric_limits<int>::max();

    /// Writes to `sink` the bytes of all that `saver` serializes.
    static void save(Saver saver, ByteSink sink);
    /// An archive that reads `bytes`, which must outlive it. Reading invalid bytes throws an InputError.
    explicit Archive(std::string_view bytes, int version = latest) : rest_(bytes), version_(version) {}

    /// Whether the bytes were written in a format older than `version`, and so lack what that version added.
    bool is_before_version(int version) const { return version_ < version; }

    bool is_reading() const { return !sink_; }
    bool is_at_end() const { return rest_.empty(); }

    template <class... Values>
    void operator()(Values&... values) {
        (serialize(values), ...);
    }

    /// Validates restored values before they are used: throws an InputError unless `holds`.
    static void require(bool holds);

private:
    explicit Archive(ByteSink sink) : sink_(sink) {}

    /// Whether a type is serialized as its bytes in memory.
    template <class T>
    static constexpr bool is_plain = (std::is_arithmetic_v<T> && !std::is_same_v<T, bool>) || std::is_same_v<T, Vec3> ||
                                     std::is_same_v<T, Vec3d> || std::is_same_v<T, Vec3i> || std::is_same_v<T, Affine>;

    void serialize_bytes(void* data, std::size_t size);
    /// Saves or restores a container's size. A size that the remaining bytes cannot hold is refused before anything is
    /// allocated for it.
    std::size_t serialize_count(std::size_t count, std::size_t min_item_size);
    void serialize(bool& value);
    void serialize(std::vector<bool>& values);
    void serialize(Column3& values);

    template <class T>
    void serialize(T& value) {
        if constexpr (is_plain<T>) {
            serialize_bytes(&value, sizeof value);
        } else if constexpr (requires { value.serialize(*this); }) {
            value.serialize(*this);
        } else {
            using Item = std::remove_reference_t<decltype(*value.data())>;
            if constexpr (requires { value.resize(0); }) {
                value.resize(serialize_count(value.size(), is_plain<Item> ? sizeof(Item) : 4));
            }
            if constexpr (is_plain<Item>) {
                serialize_bytes(value.data(), value.size() * sizeof(Item));
            } else {
                for (Item& item : value) {
                    serialize(item);
                }
            }
        }
    }

    template <class T>
    void serialize(std::optional<T>& value) {
        bool is_there = value.has_value();
        serialize(is_there);
        value = is_there ? std::optional(value.value_or(T{})) : std::nullopt;
        if (value) {
            serialize(*value);
        }
    }

    template <class T, class Order>
    void serialize(std::map<std::string, T, Order>& values) {
        std::vector<std::string> keys;
        keys.reserve(values.size());
        for (const auto& entry : values) {
            keys.push_back(entry.first);
        }
        serialize(keys);
        if (is_reading()) {
            values.clear();
        }
        for (const std::string& key : keys) {
            serialize(values[key]);
        }
    }

    std::optional<ByteSink> sink_;
    std::string pending_;
    std::string_view rest_;
    int version_ = latest;
};

/// The file format of an archive. The first line is `mote KIND VERSION DIGEST`, and the serialized bytes follow.
struct ArchiveFormat {
    std::string_view kind;
    int version = 1;

    /// Writes atomically, as `write_file` does. Calls `saver` twice, first for the digest, and so needs no copy of the
    /// state in memory.
    void write(const Path& path, Archive::Saver saver) const;
    /// `file` must outlive the result. Throws an InputError if it is damaged, or of another kind or a later version.
    Archive decode(std::string_view file) const;
};

}  // namespace mote
