// Small vectors and boxes. Unlike Imath's they start at zero, so no stray byte can reach a file.
#pragma once

#include <algorithm>
#include <cmath>
#include <limits>
#include <type_traits>

namespace mote {

template <class T>
struct Vector2 {
    T x{};
    T y{};

    friend constexpr bool operator==(const Vector2&, const Vector2&) = default;
    friend constexpr Vector2 operator+(Vector2 a, Vector2 b) { return {a.x + b.x, a.y + b.y}; }
    friend constexpr Vector2 operator-(Vector2 a, Vector2 b) { return {a.x - b.x, a.y - b.y}; }
    friend constexpr Vector2 operator*(Vector2 a, Vector2 b) { return {a.x * b.x, a.y * b.y}; }
    friend constexpr Vector2 operator*(T scale, Vector2 a) { return {scale * a.x, scale * a.y}; }
};

/// Products and quotients of two vectors work axis by axis.
template <class T>
struct Vector3 {
    T x{};
    T y{};
    T z{};

    static constexpr Vector3 all(T value) { return {value, value, value}; }

    constexpr T& operator[](int axis) { return axis == 0 ? x : axis == 1 ? y : z; }
    constexpr T operator[](int axis) const { return axis == 0 ? x : axis == 1 ? y : z; }

    template <class U>
    constexpr Vector3<U> as() const {
        return {static_cast<U>(x), static_cast<U>(y), static_cast<U>(z)};
    }

    friend constexpr auto operator<=>(const Vector3&, const Vector3&) = default;
    friend constexpr Vector3 operator-(Vector3 a) { return {-a.x, -a.y, -a.z}; }
    friend constexpr Vector3 operator+(Vector3 a, Vector3 b) { return {a.x + b.x, a.y + b.y, a.z + b.z}; }
    friend constexpr Vector3 operator-(Vector3 a, Vector3 b) { return {a.x - b.x, a.y - b.y, a.z - b.z}; }
    friend constexpr Vector3 operator*(Vector3 a, Vector3 b) { return {a.x * b.x, a.y * b.y, a.z * b.z}; }
    friend constexpr Vector3 operator/(Vector3 a, Vector3 b) { return {a.x / b.x, a.y / b.y, a.z / b.z}; }
    friend constexpr Vector3 operator*(T scale, Vector3 a) { return {scale * a.x, scale * a.y, scale * a.z}; }
    friend constexpr Vector3 operator/(Vector3 a, T scale) { return {a.x / scale, a.y / scale, a.z / scale}; }
    constexpr Vector3& operator+=(Vector3 other) { return *this = *this + other; }
    constexpr Vector3& operator-=(Vector3 other) { return *this = *this - other; }
};

using Vec2 = Vector2<float>;
using Vec2d = Vector2<double>;
using Vec2i = Vector2<int>;
using Vec3 = Vector3<float>;
using Vec3d = Vector3<double>;
using Vec3i = Vector3<int>;

template <class T>
constexpr T dot(Vector3<T> a, Vector3<T> b) {
    return a.x * b.x + a.y * b.y + a.z * b.z;
}

template <class T>
constexpr Vector3<T> cross(Vector3<T> a, Vector3<T> b) {
    return {a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}

template <class T>
T length(Vector3<T> a) {
    return std::sqrt(dot(a, a));
}

/// The zero vector stays zero.
template <class T>
Vector3<T> normalized(Vector3<T> a) {
    const T size = length(a);
    return size > 0 ? a / size : Vector3<T>{};
}

/// Some unit vector at right angles to the unit vector `a`.
template <class T>
Vector3<T> perpendicular(Vector3<T> a) {
    return normalized(cross(a, std::abs(a.x) < T(0.5) ? Vector3<T>{1, 0, 0} : Vector3<T>{0, 1, 0}));
}

template <class T>
constexpr Vector3<T> min(Vector3<T> a, Vector3<T> b) {
    return {std::min(a.x, b.x), std::min(a.y, b.y), std::min(a.z, b.z)};
}

template <class T>
constexpr Vector3<T> max(Vector3<T> a, Vector3<T> b) {
    return {std::max(a.x, b.x), std::max(a.y, b.y), std::max(a.z, b.z)};
}

template <class T>
constexpr T largest(Vector3<T> a) {
    return std::max(a.x, std::max(a.y, a.z));
}

template <class T>
constexpr T smallest(Vector3<T> a) {
    return std::min(a.x, std::min(a.y, a.z));
}

template <class T>
Vector3<T> abs(Vector3<T> a) {
    return {std::abs(a.x), std::abs(a.y), std::abs(a.z)};
}

template <class T>
Vector3<T> floor(Vector3<T> a) {
    return {std::floor(a.x), std::floor(a.y), std::floor(a.z)};
}

template <class T>
bool is_finite(Vector3<T> a) {
    return std::isfinite(a.x) && std::isfinite(a.y) && std::isfinite(a.z);
}

/// Linear interpolation: exactly `from` at 0, exactly `to` at 1, and constant where the two are equal.
template <class T, class Fraction>
constexpr T mix(T from, T to, Fraction fraction) {
    return fraction == 1 ? to : from + fraction * (to - from);
}

/// An axis-aligned box whose bounds are inclusive. It starts empty.
template <class T>
struct Box3 {
    Vector3<T> low = Vector3<T>::all(std::numeric_limits<T>::max());
    Vector3<T> high = Vector3<T>::all(std::numeric_limits<T>::lowest());

    bool empty() const { return low.x > high.x || low.y > high.y || low.z > high.z; }
    Vector3<T> size() const { return high - low; }
    Vector3<T> center() const { return (low + high) / T(2); }

    /// Bit 0 of `index` picks the high side in x, bit 1 in y, bit 2 in z.
    Vector3<T> corner(int index) const {
        return {(index & 1) != 0 ? high.x : low.x, (index & 2) != 0 ? high.y : low.y,
                (index & 4) != 0 ? high.z : low.z};
    }

    Box3 intersection(const Box3& other) const { return {max(low, other.low), min(high, other.high)}; }
    /// Larger by `margin` on every side.
    Box3 expanded(T margin) const { return {low - Vector3<T>::all(margin), high + Vector3<T>::all(margin)}; }

    void include(Vector3<T> point) {
        low = min(low, point);
        high = max(high, point);
    }

    void include(const Box3& other) {
        low = min(low, other.low);
        high = max(high, other.high);
    }
};

using Box = Box3<float>;
using Boxd = Box3<double>;
using Boxi = Box3<int>;

}  // namespace mote
