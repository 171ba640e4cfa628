// Structure-of-arrays (SoA) storage, aligned and padded for SIMD kernels.
#pragma once

#include <bit>
#include <cstddef>
#include <cwchar>
#include <new>
#include <span>
#include <vector>

#include "base/assert.h"
#include "math/vec.h"
#include "simd/simd.h"

namespace mote {

class Archive;

/// Places arrays at the start of a cache line.
template <class T>
struct AlignedAllocator {
    using value_type = T;
    static constexpr std::align_val_t alignment{64};

    AlignedAllocator() = default;
    template <class U>
    explicit AlignedAllocator(const AlignedAllocator<U>& /*other*/) {}

    T* allocate(std::size_t count) { return static_cast<T*>(::operator new(count * sizeof(T), alignment)); }
    /// Leaves the value uninitialised, for its owner to fill.
    void construct(T* /*value*/) {}
    void deallocate(T* values, std::size_t /*count*/) { ::operator delete(values, alignment); }
    friend bool operator==(AlignedAllocator, AlignedAllocator) { return true; }
};

/// One attribute of many items. Storage runs on to a multiple of `widest_lanes`, so kernels need no loop for the
/// last few items; what they leave in that padding is never seen.
template <class T>
class Column {
public:
    Column() = default;
    explicit Column(std::size_t size, T fill = {}) { resize(size, fill); }

    void resize(std::size_t size, T fill = {}) {
        const std::size_t fresh = size > size_ ? size_ : values_.size();
        values_.resize((size + widest_lanes - 1) / widest_lanes * widest_lanes);
        fill_from(fresh, fill);
        size_ = size;
    }

    void reserve(std::size_t size) { values_.reserve(size); }
    void fill(T value) { fill_from(0, value); }
    void fill(std::size_t first, std::size_t count, T value) {
        MOTE_ASSERT(first + count <= values_.size());
        // With the compiler's vectorizer off, the C library's loop is far quicker than one of ours.
        if constexpr (sizeof(T) == sizeof(wchar_t)) {
            std::wmemset(reinterpret_cast<wchar_t*>(data() + first), std::bit_cast<wchar_t>(value), count);
        } else {
            std::fill_n(data() + first, count, value);
        }
    }

    std::size_t size() const { return size_; }
    bool empty() const { return size_ == 0; }
    T* data() { return values_.data(); }
    const T* data() const { return values_.data(); }
    T* begin() { return data(); }
    T* end() { return data() + size_; }
    const T* begin() const { return data(); }
    const T* end() const { return data() + size_; }
    /// The size with its padding: how far a kernel may read and write.
    std::size_t padded_size() const { return values_.size(); }
    T& operator[](std::size_t index) {
        MOTE_ASSERT(index < size_);
        return values_[index];
    }
    T operator[](std::size_t index) const {
        MOTE_ASSERT(index < size_);
        return values_[index];
    }

    friend bool operator==(const Column& a, const Column& b) {
        return std::equal(a.begin(), a.end(), b.begin(), b.end());
    }

private:
    void fill_from(std::size_t first, T value) {
        if (first < values_.size()) {
            fill(first, values_.size() - first, value);
        }
    }

    std::vector<T, AlignedAllocator<T>> values_;
    std::size_t size_ = 0;
};

/// A vector attribute, as one column an axis.
struct Column3 {
    Column<float> x;
    Column<float> y;
    Column<float> z;

    Column3() = default;
    explicit Column3(std::size_t size, Vec3 value = {}) { resize(size, value); }

    void resize(std::size_t size, Vec3 value = {}) {
        x.resize(size, value.x);
        y.resize(size, value.y);
        z.resize(size, value.z);
    }

    void reserve(std::size_t size) {
        x.reserve(size);
        y.reserve(size);
        z.reserve(size);
    }

    void fill(Vec3 value) {
        x.fill(value.x);
        y.fill(value.y);
        z.fill(value.z);
    }

    std::size_t size() const { return x.size(); }
    bool empty() const { return x.empty(); }
    Vec3 operator[](std::size_t index) const { return {x[index], y[index], z[index]}; }

    void set(std::size_t index, Vec3 value) {
        x[index] = value.x;
        y[index] = value.y;
        z[index] = value.z;
    }

    friend bool operator==(const Column3&, const Column3&) = default;
};

}  // namespace mote
