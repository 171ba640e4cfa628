#include "particles/id_allocator.h"

#include <algorithm>
#include <utility>

namespace mote {

void require_within_limit(double particles) {
    if (!(particles <= max_particles)) {
        throw InputError("an emitter would hold {:.0f} particles, and the most is {}; lower its rate, life or capacity",
                         particles, max_particles);
    }
}

std::uint64_t IdAllocator::allocate(double count, std::size_t living) {
    require_within_limit(count + static_cast<double>(living));
    if (const std::uint64_t lag = next_id_ - births_;
        is_named_ && count >= 1 && lag != (runs_.empty() ? 0 : runs_.back().lag)) {
        runs_.push_back({next_id_, lag});
    }
    births_ += static_cast<std::uint64_t>(count);
    return std::exchange(next_id_, next_id_ + static_cast<std::uint64_t>(count));
}

std::uint64_t IdAllocator::serial_of(std::uint64_t id) const {
    const auto after = std::ranges::upper_bound(runs_, id, {}, &Run::first_id);
    return after == runs_.begin() ? id : id - std::prev(after)->lag;
}

void IdAllocator::serialize(Archive& archive) {
    if (archive.is_before_version(2)) {
        // Serials were ids then, so none up to here may be given again.
        births_ = next_id_;
        return;
    }
    archive(births_, runs_);
    Archive::require(births_ <= next_id_ && std::ranges::is_sorted(runs_, {}, &Run::first_id));
}

}  // namespace mote
