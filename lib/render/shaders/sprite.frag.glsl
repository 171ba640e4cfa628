// The splat kernels, which must match cpu_splatter.cpp and kernels_inl.h. GlSplatter puts the version, HAS_STROKES and
// HAS_DEPTHS before this.

flat in vec4 sprite_geometry;  // centre, radius, depth
flat in vec4 sprite_paint;

uniform sampler2D depths;
uniform float focal_length;
uniform bool is_orthographic;

out vec4 color;

#if HAS_STROKES
flat in vec4 extent_and_motion;
flat in vec4 tail_paint;
flat in vec4 shape;    // depth change, hardness, blur, taps
flat in vec4 axes;     // u, v
flat in vec4 picture;  // side, next frame's weight, next mip level's weight, keeps colour
flat in ivec4 first_texels;

uniform float shortest_path;
uniform samplerBuffer texels;
uniform sampler3D froxels;  // the froxel grid; see froxel_grid.h
uniform vec3 froxel_scale;
uniform float froxel_start;
uniform float widest_with_one_froxel;

float soft_sum(float t, float chord_squared) {
    return t * (chord_squared * chord_squared + t * t * (0.2 * t * t - 2.0 / 3.0 * chord_squared));
}

// The integral of the disc's weight from the middle of a chord to `u`.
float summed_to(float u, float chord_squared) {
    float chord = sqrt(chord_squared);
    float core = sqrt(max(chord_squared - 1.0 / shape.y, 0.0));
    float in_core = clamp(u, -core, core);
    return in_core + shape.y * shape.y * (soft_sum(clamp(u, -chord, chord), chord_squared) - soft_sum(in_core, chord_squared));
}

vec4 disc_at(vec2 offset, inout float depth) {
    vec2 motion = extent_and_motion.zw;
    float path = length(motion) / sprite_geometry.z;
    vec2 along = (path < shortest_path ? vec2(1.0, 0.0) : normalize(motion)) / sprite_geometry.z;
    float u = dot(offset, along);
    float v = offset.y * along.x - offset.x * along.y;
    float chord_squared = max(1.0 - v * v, 0.0);
    float weight = clamp(shape.y * (chord_squared - u * u), 0.0, 1.0);
    weight *= weight;
    float behind = 0.5;
    if (path >= shortest_path) {
        weight = max(summed_to(u + path / 2.0, chord_squared) - summed_to(u - path / 2.0, chord_squared), 0.0) / path;
        behind = clamp(0.5 - u / path, 0.0, 1.0);
    }
    depth += (0.5 - behind) * shape.x;
    return weight * mix(sprite_paint, tail_paint, behind);
}

vec4 blended(int first, int row, vec2 share) {
    return mix(mix(texelFetch(texels, first), texelFetch(texels, first + 1), share.x),
               mix(texelFetch(texels, first + row), texelFetch(texels, first + row + 1), share.x), share.y);
}

vec4 level_at(vec2 uv, float side, int skipped) {
    vec2 place = clamp(uv * side + 0.5, 0.0, side + 1.0);
    vec2 low = min(floor(place), side);
    int row = int(side) + 2;
    int first = skipped + int(low.y) * row + int(low.x);
    return mix(blended(first_texels.x + first, row, place - low), blended(first_texels.y + first, row, place - low), picture.y);
}

vec4 picture_at(vec2 offset) {
    vec4 sum = vec4(0.0);
    vec2 spoke = vec2(1.0, 0.0);
    int finer = int(picture.x) + 2;
    for (float tap = 0.5; tap < shape.w; ++tap) {
        vec2 place = offset - (tap / shape.w - 0.5) * extent_and_motion.zw - shape.z * sqrt(fract(0.7548777 * tap)) * spoke;
        spoke = mat2(-0.7373689, 0.6754903, -0.6754903, -0.7373689) * spoke;
        vec2 uv = vec2(dot(place, axes.xy), dot(place, axes.zw)) + 0.5;
        sum += (1.0 - picture.z) * level_at(uv, picture.x, 0);
        if (picture.z > 0.0) {
            sum += picture.z * level_at(uv, picture.x / 2.0, finer * finer);
        }
    }
    return sprite_paint * (picture.w > 0.0 ? sum : sum.aaaa) / shape.w;
}
#endif

void main() {
    vec2 offset = gl_FragCoord.xy - sprite_geometry.xy;
    float depth = sprite_geometry.w;
#if HAS_STROKES
    if (shape.w > 0.0) {
        color = picture_at(offset);
    } else {
        color = disc_at(offset, depth);
    }
    if (max(extent_and_motion.x, extent_and_motion.y) > widest_with_one_froxel) {
        vec4 smoke = textureLod(froxels, vec3(gl_FragCoord.xy, sprite_geometry.w - froxel_start) * froxel_scale, 0.0);
        color.rgb = (1.0 - smoke.a) * color.rgb + color.a * smoke.rgb;
    }
#else
    float falloff = max(1.0 - dot(offset, offset) / (sprite_geometry.z * sprite_geometry.z), 0.0);
    color = falloff * falloff * sprite_paint;
#endif
#if HAS_DEPTHS
    // Soft particles: the sprite fades out as it passes behind a solid.
    float softness = sprite_geometry.z / focal_length * (is_orthographic ? 1.0 : sprite_geometry.w);
    color *= smoothstep(-0.5, 0.5, (texelFetch(depths, ivec2(gl_FragCoord.xy), 0).r - depth) / softness);
#endif
    color.a = min(color.a, 1.0);
}
