#include "sim/optional_attribute.h"

#include <numeric>

namespace mote {

AttributeSettings::AttributeSettings() {
    for (const TypeEntry<OptionalAttribute>& type : OptionalAttribute::types()) {
        all_.emplace_back(type.heading.name, type.make());
    }
}

void AttributeSettings::declare(Parameters& parameters) {
    for (const auto& [name, attribute] : all_) {
        attribute->declare(parameters);
    }
}

ActiveAttributes::ActiveAttributes(const AttributeSettings& settings, RandomKey key, ParticleBuffer& buffer,
                                   std::string_view required)
    : buffer_(buffer) {
    for (const auto& [name, attribute] : settings.all_) {
        if (attribute->is_set() || name == required) {
            attribute->add_columns(buffer);
            active_.emplace_back(attribute.get(), key.child("attributes").child(name));
        }
    }
}

void ActiveAttributes::initialize(Chunk rows, FunctionRef<BirthState(std::size_t row)> birth_of) const {
    for (const auto& [attribute, key] : active_) {
        attribute->initialize(buffer_, rows, key, birth_of);
    }
}

void ActiveAttributes::advance(Chunk rows, float duration) const {
    for (const auto& [attribute, key] : active_) {
        attribute->advance(buffer_, rows, duration);
    }
}

void ActiveAttributes::rewind(Particles& frame, Chunk rows, float seconds) const {
    for (const auto& [attribute, key] : active_) {
        if (seconds > 0) {
            attribute->rewind(frame, rows, seconds);
        }
    }
}

void ActiveAttributes::show(float behind, Particles& frame, std::size_t first) const {
    frame.add_attributes_of(buffer_);
    const bool has_any = std::ranges::any_of(buffer_.attributes(), [&](const ParticleAttribute* attribute) {
        return !attribute->is_internal() && !buffer_.is_standard(*attribute);
    });
    parallel_chunks(has_any ? buffer_.size() : 0, particles_per_chunk, [&](Chunk chunk) {
        std::vector<std::uint32_t> rows(chunk.size());
        std::iota(rows.begin(), rows.end(), chunk.begin);
        frame.copy_optional_rows(buffer_, rows, first + chunk.begin);
        rewind(frame, {chunk.index, first + chunk.begin, first + chunk.end}, behind);
    });
}

}  // namespace mote
