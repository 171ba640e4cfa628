#pragma once

#include "math/vec.h"

namespace mote {

/// Linear Rec.709 colour and opacity.
struct Rgba {
    Vec3 color;
    float alpha = 0;

    friend bool operator==(const Rgba&, const Rgba&) = default;
    friend Rgba operator+(Rgba a, Rgba b) { return {a.color + b.color, a.alpha + b.alpha}; }
    friend Rgba operator-(Rgba a, Rgba b) { return {a.color - b.color, a.alpha - b.alpha}; }
    friend Rgba operator*(Rgba a, Rgba b) { return {a.color * b.color, a.alpha * b.alpha}; }
    friend Rgba operator*(float scale, Rgba a) { return {scale * a.color, scale * a.alpha}; }
};

constexpr Rgba opaque_white{{1, 1, 1}, 1};

constexpr float luminance(Vec3 color) {
    return dot(color, {0.2126F, 0.7152F, 0.0722F});
}

inline Rgba premultiplied(Rgba straight) {
    return {straight.alpha * straight.color, straight.alpha};
}

/// The transfer curve of IEC 61966-2-1, and its inverse. Both keep 0 and 1.
float linear_from_srgb(float encoded);
float srgb_from_linear(float linear);
Vec3 linear_from_srgb(Vec3 encoded);
Vec3 srgb_from_linear(Vec3 linear);

}  // namespace mote
