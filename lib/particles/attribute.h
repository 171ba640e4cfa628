// One named, typed attribute of a table of particles, stored as a structure of arrays.
#pragma once

#include <array>
#include <memory>
#include <span>
#include <string>

#include "archive/archive.h"
#include "math/quaternion.h"

namespace mote {

/// A rotation for each item, as one column for each part of a quaternion.
struct QuaternionColumn {
    Column3 vector;
    Column<float> scalar;

    void resize(std::size_t size, const Quaternion& value) {
        vector.resize(size, value.vector.as<float>());
        scalar.resize(size, static_cast<float>(value.scalar));
    }
    std::size_t size() const { return scalar.size(); }
    Quaternion operator[](std::size_t index) const { return {vector[index].as<double>(), scalar[index]}; }
    void set(std::size_t index, const Quaternion& value) {
        vector.set(index, value.vector.as<float>());
        scalar[index] = static_cast<float>(value.scalar);
    }
};

/// Files can hold every type but `record`, which is any struct that a simulation keeps for each particle.
enum class AttributeType : std::uint8_t { number, integer, id, vector, quaternion, record };

/// One column of four-byte values: all of a number or an integer, or one part of a vector or a quaternion.
struct AttributeComponent {
    std::string name;
    AttributeType type = AttributeType::number;  ///< `number`, `integer` or `id`.
    void* data = nullptr;                        ///< Writable only if its table is not const.

    double operator[](std::size_t row) const {
        return type == AttributeType::number    ? double{static_cast<const float*>(data)[row]}
               : type == AttributeType::integer ? static_cast<double>(static_cast<const std::int32_t*>(data)[row])
                                                : static_cast<double>(static_cast<const std::uint32_t*>(data)[row]);
    }
};

struct RowMove {
    std::uint32_t from = 0;
    std::uint32_t to = 0;
};

/// What the table can do to an attribute without knowing its type.
class ParticleAttribute {
public:
    virtual ~ParticleAttribute() = default;

    const std::string& name() const { return name_; }
    /// Whether only the simulation needs it. Such an attribute is in checkpoints, but not in frames or caches.
    bool is_internal() const { return is_internal_; }
    virtual AttributeType type() const = 0;

    /// New rows get the attribute's default value.
    virtual void resize_rows(std::size_t count) = 0;
    virtual void reserve_rows(std::size_t count) = 0;
    virtual void move_rows(std::span<const RowMove> moves) = 0;
    /// Copies some rows of an attribute of the same type to the rows from `first` on. `is_run` says that they are
    /// consecutive.
    virtual void copy_rows(const ParticleAttribute& source, std::span<const std::uint32_t> rows, bool is_run,
                           std::size_t first) = 0;
    /// Saves or restores it. It must have `count` rows.
    virtual void serialize_rows(Archive& archive, std::size_t count) = 0;
    /// With the same name, type and default, and no rows.
    virtual std::unique_ptr<ParticleAttribute> empty_copy() const = 0;
    /// Each is named for the attribute, with `_x`, `_y`, `_z` and `_w` if there are several. A record has none.
    virtual std::vector<AttributeComponent> components() const = 0;

protected:
    ParticleAttribute(std::string name, bool is_internal) : name_(std::move(name)), is_internal_(is_internal) {}
    ParticleAttribute(const ParticleAttribute&) = default;
    ParticleAttribute& operator=(const ParticleAttribute&) = default;

private:
    std::string name_;
    bool is_internal_;
};

/// An attribute that is also its own columns, so that kernels reach them directly. `Storage` is a `Column` of floats or
/// of 32-bit integers, a `Column3`, a `QuaternionColumn`, or a `std::vector` of records.
template <class Storage>
class TypedAttribute final : public ParticleAttribute, public Storage {
public:
    using Value = std::remove_cvref_t<decltype(std::declval<const Storage&>()[0])>;

    explicit TypedAttribute(std::string name, Value default_value = {}, bool is_internal = false)
        : ParticleAttribute(std::move(name), is_internal), default_(default_value) {}

    AttributeType type() const override { return own_type; }
    void resize_rows(std::size_t count) override { Storage::resize(count, default_); }

    void reserve_rows(std::size_t count) override {
        // Records are large, and a vector's own doubling serves them.
        if constexpr (own_type != AttributeType::record) {
            std::ranges::for_each(columns_of(*this), [&](auto* column) { column->reserve(count); });
        }
    }

    void move_rows(std::span<const RowMove> moves) override {
        for (auto* const column : columns_of(*this)) {
            for (const RowMove& move : moves) {
                (*column)[move.to] = (*column)[move.from];
            }
        }
    }

    void copy_rows(const ParticleAttribute& source, std::span<const std::uint32_t> rows, bool is_run,
                   std::size_t first) override {
        MOTE_ASSERT(dynamic_cast<const TypedAttribute*>(&source) != nullptr && first + rows.size() <= Storage::size());
        const auto sources = columns_of(static_cast<const TypedAttribute&>(source));
        for (std::size_t part = 0; auto* const column : columns_of(*this)) {
            const auto& from = *sources[part++];
            if (is_run) {
                std::copy_n(from.data() + rows.front(), rows.size(), column->data() + first);
            } else {
                std::ranges::transform(rows, column->data() + first, [&](std::uint32_t row) { return from[row]; });
            }
        }
    }

    void serialize_rows(Archive& archive, std::size_t count) override {
        for (auto* const column : columns_of(*this)) {
            archive(*column);
            Archive::require(column->size() == count);
        }
    }

    std::unique_ptr<ParticleAttribute> empty_copy() const override {
        return std::make_unique<TypedAttribute>(name(), default_, is_internal());
    }

    std::vector<AttributeComponent> components() const override {
        std::vector<AttributeComponent> parts;
        if constexpr (own_type != AttributeType::record) {
            const auto columns = columns_of(const_cast<TypedAttribute&>(*this));
            for (auto* const column : columns) {
                parts.push_back(columns.size() == 1 ? AttributeComponent{name(), own_type, column->data()}
                                                    : AttributeComponent{name() + '_' + "xyzw"[parts.size()],
                                                                         AttributeType::number, column -> data()});
            }
        }
        return parts;
    }

private:
    static constexpr AttributeType own_type = std::is_same_v<Value, float>           ? AttributeType::number
                                              : std::is_same_v<Value, std::int32_t>  ? AttributeType::integer
                                              : std::is_same_v<Value, std::uint32_t> ? AttributeType::id
                                              : std::is_same_v<Value, Vec3>          ? AttributeType::vector
                                              : std::is_same_v<Value, Quaternion>    ? AttributeType::quaternion
                                                                                     : AttributeType::record;

    template <class Self>
    static auto columns_of(Self& self) {
        if constexpr (own_type == AttributeType::vector) {
            return std::array{&self.x, &self.y, &self.z};
        } else if constexpr (own_type == AttributeType::quaternion) {
            return std::array{&self.vector.x, &self.vector.y, &self.vector.z, &self.scalar};
        } else {
            return std::array<std::conditional_t<std::is_const_v<Self>, const Storage, Storage>*, 1>{&self};
        }
    }

    Value default_;
};

extern template class TypedAttribute<Column<float>>;
extern template class TypedAttribute<Column<std::int32_t>>;
extern template class TypedAttribute<Column<std::uint32_t>>;
extern template class TypedAttribute<Column3>;
extern template class TypedAttribute<QuaternionColumn>;

}  // namespace mote
