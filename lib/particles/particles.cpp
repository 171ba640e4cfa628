#include "particles/particles.h"

#include <bit>
#include <numeric>

namespace mote {
namespace {

bool is_run(std::span<const std::uint32_t> rows) {
    return !rows.empty() && rows.back() - rows.front() + 1 == rows.size() &&
           std::ranges::adjacent_find(rows, std::greater_equal{}) == rows.end();
}

}  // namespace

template class TypedAttribute<Column<float>>;
template class TypedAttribute<Column<std::int32_t>>;
template class TypedAttribute<Column<std::uint32_t>>;
template class TypedAttribute<Column3>;
template class TypedAttribute<QuaternionColumn>;

Particles::Particles(const Particles& other) {
    *this = other;
}

Particles& Particles::operator=(const Particles& other) {
    if (this != &other) {
        std::vector<std::uint32_t> rows(other.size());
        std::iota(rows.begin(), rows.end(), 0);
        *this = other.subset(rows);
    }
    return *this;
}

ParticleAttribute* Particles::find_optional(std::string_view name) const {
    const auto found = std::ranges::lower_bound(optional_, name, {}, &ParticleAttribute::name);
    return found != optional_.end() && (*found)->name() == name ? found->get() : nullptr;
}

ParticleAttribute& Particles::add(std::unique_ptr<ParticleAttribute> attribute) {
    if (ParticleAttribute* const known = find_optional(attribute->name())) {
        if (known->type() != attribute->type()) {
            throw InputError("two attributes of different types are named \"{}\"", known->name());
        }
        return *known;
    }
    attribute->resize_rows(size());
    const auto after = std::ranges::lower_bound(optional_, attribute->name(), {}, &ParticleAttribute::name);
    return **optional_.insert(after, std::move(attribute));
}

void Particles::add_attributes_of(const Particles& other) {
    for (const std::unique_ptr<ParticleAttribute>& attribute : other.optional_) {
        if (!attribute->is_internal()) {
            add(attribute->empty_copy());
        }
    }
}

std::vector<ParticleAttribute*> Particles::attributes() {
    std::vector<ParticleAttribute*> all;
    for_each_attribute([&](ParticleAttribute& attribute) { all.push_back(&attribute); });
    return all;
}

std::vector<const ParticleAttribute*> Particles::attributes() const {
    const std::vector<ParticleAttribute*> all = const_cast<Particles&>(*this).attributes();
    return {all.begin(), all.end()};
}

std::vector<AttributeComponent> Particles::components() const {
    constexpr std::array usual_names{"x", "y", "z", "vx", "vy", "vz", "red", "green", "blue"};
    std::vector<AttributeComponent> all;
    for (const ParticleAttribute* attribute : attributes()) {
        if (!attribute->is_internal()) {
            std::ranges::move(attribute->components(), std::back_inserter(all));
        }
    }
    for (std::size_t index = 0; index < usual_names.size(); ++index) {
        all[index].name = usual_names[index];
    }
    return all;
}

std::optional<AttributeComponent> Particles::find_component(std::string_view name) const {
    const std::vector<AttributeComponent> all = components();
    const auto found = std::ranges::find(all, name, &AttributeComponent::name);
    return found != all.end() ? std::optional(*found) : std::nullopt;
}

void Particles::resize(std::size_t count) {
    for_each_attribute([&](ParticleAttribute& attribute) { attribute.resize_rows(count); });
}

void Particles::reserve(std::size_t count) {
    // A column that doubles within the heap leaves holes there, which stay in memory. So a long one goes at once to the
    // size from which malloc gives it a mapping of its own, where capacity costs nothing until it is touched.
    constexpr std::size_t longest_in_heap = 1U << 19U;
    constexpr std::size_t shortest_mapped = 1U << 23U;
    const std::size_t capacity =
        std::bit_ceil(std::max(count, count > longest_in_heap ? shortest_mapped : widest_lanes));
    for_each_attribute([&](ParticleAttribute& attribute) { attribute.reserve_rows(capacity); });
}

std::size_t Particles::close_holes(std::span<const std::uint32_t> holes, std::size_t end) {
    MOTE_ASSERT(end <= size() && std::ranges::adjacent_find(holes, std::greater_equal{}) == holes.end());
    MOTE_ASSERT(holes.empty() || holes.back() < end);
    std::vector<RowMove> moves;
    while (!holes.empty()) {
        --end;
        if (holes.back() == end) {
            holes = holes.first(holes.size() - 1);
        } else {
            moves.push_back({static_cast<std::uint32_t>(end), holes.front()});
            holes = holes.subspan(1);
        }
    }
    for_each_attribute([&](ParticleAttribute& attribute) { attribute.move_rows(moves); });
    return end;
}

void Particles::copy_rows(const Particles& source, std::span<const std::uint32_t> rows, std::size_t first) {
    const bool is_one_run = is_run(rows);
    for (std::size_t index = 0; ParticleAttribute * attribute : standard(*this)) {
        attribute->copy_rows(*standard(source)[index++], rows, is_one_run, first);
    }
    copy_optional_rows(source, rows, first);
}

void Particles::copy_optional_rows(const Particles& source, std::span<const std::uint32_t> rows, std::size_t first) {
    std::optional<bool> is_one_run;
    for (const std::unique_ptr<ParticleAttribute>& attribute : source.optional_) {
        if (!attribute->is_internal()) {
            ParticleAttribute* const own = find_optional(attribute->name());
            MOTE_ASSERT(own != nullptr);
            if (!is_one_run) {
                is_one_run = is_run(rows);
            }
            own->copy_rows(*attribute, rows, *is_one_run, first);
        }
    }
}

Particles Particles::subset(std::span<const std::uint32_t> rows) const {
    Particles some;
    some.add_attributes_of(*this);
    some.resize(rows.size());
    some.copy_rows(*this, rows, 0);
    return some;
}

Box Particles::bounds() const {
    Box box;
    for (std::size_t index = 0; index < size(); ++index) {
        if (is_finite(position[index])) {
            box.include(position[index]);
        }
    }
    return box;
}

bool operator==(const Particles& a, const Particles& b) {
    const auto shape_of = [](const Particles& particles) {
        std::vector<std::pair<std::string, AttributeType>> shape;
        for (const ParticleAttribute* attribute : particles.attributes()) {
            if (!attribute->is_internal()) {
                shape.emplace_back(attribute->name(), attribute->type());
            }
        }
        return shape;
    };
    const auto are_equal = [&](const AttributeComponent& one, const AttributeComponent& other) {
        std::size_t row = 0;
        while (row < a.size() && one[row] == other[row]) {
            ++row;
        }
        return row == a.size();
    };
    return a.size() == b.size() && shape_of(a) == shape_of(b) &&
           std::ranges::equal(a.components(), b.components(), are_equal);
}

}  // namespace mote
