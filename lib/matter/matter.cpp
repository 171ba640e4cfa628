#include "matter/matter.h"

namespace mote {

MatterRows::MatterRows(std::span<ParticleBuffer* const> buffers, const Step& step)
    : buffers_(buffers), duration_(step.duration()) {
    for (const ParticleBuffer* buffer : buffers) {
        size_ += buffer->size();
        chunks_ += chunk_count(buffer->size(), particles_per_chunk);
    }
}

void MatterRows::for_each_chunk(FunctionRef<void(ParticleBuffer&, Chunk, std::size_t)> visit) const {
    std::size_t first = 0;
    std::size_t first_chunk = 0;
    for (ParticleBuffer* buffer : buffers_) {
        parallel_chunks(buffer->size(), particles_per_chunk, [&](Chunk rows) {
            visit(*buffer, {first_chunk + rows.index, rows.begin, rows.end}, first + rows.begin);
        });
        first += buffer->size();
        first_chunk += chunk_count(buffer->size(), particles_per_chunk);
    }
}

float nearly_largest(std::size_t count, FunctionRef<float(std::size_t)> value_of) {
    constexpr std::size_t samples = 4000;
    std::vector<float> values;
    for (std::size_t index = 0; index < count; index += (count / samples) | 1U) {
        if (const float value = value_of(index); value >= 0 && std::isfinite(value)) {
            values.push_back(value);
        }
    }
    if (values.empty()) {
        return 0;
    }
    const auto rank = values.end() - 1 - std::ssize(values) / 100;
    std::ranges::nth_element(values, rank);
    return *rank;
}

}  // namespace mote
