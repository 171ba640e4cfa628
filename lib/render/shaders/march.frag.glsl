// GlIntegrator::shader_source puts the version, the constants that are not defined here, and IN_PAGE before this.
//
// Ray marching of the volume rendering integral, front to back. A step of length h, with extinction s and source term S
// (in-scattering plus emission, per metre), updates the light L and the transmittance T (`clear`) by
//     L += T S (1 - exp(-s h)) / s,    T *= exp(-s h)
//
// A ray is cut into equal steps, and sampled at the same fraction of each. That fraction is jittered from pixel to
// pixel, which turns banding into fine grain. Empty blocks store the distance to the nearest full one, and the steps in
// between are skipped.
//
// cpu_integrator.cpp must compute the same.

uniform sampler3D pages[page_count];  // source term and extinction, per metre
uniform isamplerBuffer entries;
uniform sampler2D depths;
uniform bool has_depths;

uniform mat4x3 region_from_view[volumes];
uniform ivec4 regions[volumes];  // blocks on each axis, first entry

uniform vec2 center;
uniform float focal_length;
uniform bool is_orthographic;
uniform float pixels_per_fragment;
uniform float first_row;  // of the picture, where the target is a band of it
uniform vec2 range;  // of depth
uniform float step_length;
uniform float phase;
uniform float weight;
uniform float opaque_enough;  // the transmittance at which a ray ends

out vec4 color;

const float never = 1e30;
const float most_steps = 16384.0;

struct Extrusion {
    vec3 origin;  // with `stride`, maps region coordinates to the extrusion's cells
    float stride;
    vec3 size;
    float first_slice;
    float amount;
    float frequency;
    vec3 offset;
};

uniform Extrusion extrusions[volumes];
uniform sampler2DArray slices;
uniform sampler3D noise;

// Samples an extrusion; must match `Between` in extrusion.cpp. `light` is the incident light at that point.
vec4 extruded(Extrusion it, vec3 place, vec3 light) {
    place = it.origin + it.stride * place;
    float is_above_ground = step(0.0, place.y);
    place += it.amount * textureLod(noise, (it.frequency * place + it.offset + 0.5) / vec3(textureSize(noise, 0)), 0.0).xyz;
    float radius = length(place.xz);
    float turn = (atan(place.z, place.x + 1e-9) / 3.14159265 + 2.0) * it.size.z;
    vec3 texel = vec3(1.0 / vec2(textureSize(slices, 0).xy), 1.0);
    vec4 sum = vec4(0.0);
    for (float side = 0.0; side < 2.0; ++side) {
        float half_slice = floor(turn) + side;
        float laps = floor((half_slice + 0.5) / it.size.z);
        vec2 cell = clamp(vec2(it.size.x / 2.0 + (1.0 - 2.0 * mod(laps, 2.0)) * radius, place.y), vec2(0.5), it.size.xy - 0.5);
        float layer = it.first_slice + half_slice - laps * it.size.z;
        vec4 smoke = textureLod(slices, vec3(cell, layer) * texel, 0.0);
        vec3 glow = textureLod(slices, vec3(cell, layer + it.size.z) * texel, 0.0).rgb;
        sum += (1.0 - abs(turn - half_slice)) * vec4(light * smoke.rgb + glow, smoke.a);
    }
    return radius < it.size.x / 2.0 && place.y < it.size.y ? is_above_ground * sum : vec4(0.0);
}

vec4 read_page(sampler3D page, vec3 texel) {
    return textureLod(page, texel * (1.0 / vec3(textureSize(page, 0))), 0.0);
}

// `within` is in voxels from the block's low corner.
vec4 read_block(int block, vec3 within) {
    int page = page_count > 1 ? block / blocks_per_page : 0;
    uvec3 slot = uvec3(block - page * blocks_per_page) / uvec3(blocks_across * blocks_across, 1, blocks_across) % uint(blocks_across);
    vec3 texel = 9.0 * vec3(slot) + 0.5 + clamp(within, 0.0, 8.0);
    return IN_PAGE;
}

void main() {
    vec2 fragment = gl_FragCoord.xy + vec2(0.0, first_row);
    vec2 offset = (fragment * pixels_per_fragment - center) / focal_length;
    vec3 eye = is_orthographic ? vec3(offset, 0.0) : vec3(0.0);
    vec3 ahead = is_orthographic ? vec3(0.0, 0.0, 1.0) : vec3(offset, 1.0);

    vec3 origins[volumes];
    vec3 directions[volumes];
    vec3 inverses[volumes];
    vec2 spans[volumes];
    float start = never;
    float end = 0.0;
    float crossed = 0.0;
    for (int v = 0; v < volumes; ++v) {
        origins[v] = region_from_view[v] * vec4(eye, 1.0);
        directions[v] = region_from_view[v] * vec4(ahead, 0.0);
        inverses[v] = 1.0 / mix(directions[v], vec3(1e-12), lessThan(abs(directions[v]), vec3(1e-12)));
        vec3 low = -origins[v] * inverses[v];
        vec3 high = (8.0 * vec3(regions[v].xyz) - origins[v]) * inverses[v];
        vec3 enters = min(low, high);
        vec3 leaves = max(low, high);
        spans[v] = vec2(max(max(enters.x, enters.y), enters.z), min(min(leaves.x, leaves.y), leaves.z));
        spans[v] = spans[v].x < spans[v].y ? spans[v] : vec2(never, 0.0);
        start = min(start, spans[v].x);
        end = max(end, spans[v].y);
        crossed += max(spans[v].y - spans[v].x, 0.0);
    }
    start = max(start, range.x);
    end = min(end, has_depths ? texelFetch(depths, ivec2(fragment), 0).r : range.y);

    // The steps between regions are skipped, and so do not count against the limit. A float counts exactly to 2^24.
    float allowed = min(most_steps * max((end - start) / max(crossed, 1e-20), 1.0), 4e6);
    float steps = end > start ? min(ceil((end - start) * length(ahead) / step_length), allowed) : 0.0;
    float stride = (end - start) / max(steps, 1.0);
    float metres = stride * length(ahead);
    float share = fract(phase + dot(floor(fragment), vec2(0.7548777, 0.5698403)));
    vec3 light = vec3(0.0);
    float clear = 1.0;
    for (float k = 0.0; k < steps && clear > opaque_enough;) {
        float depth = start + (k + share) * stride;
        float next = never;
        vec4 here = vec4(0.0);
        for (int v = 0; v < volumes; ++v) {
            vec3 place = origins[v] + depth * directions[v];
            ivec3 block = clamp(ivec3(place * 0.125), ivec3(0), regions[v].xyz - 1);
            int entry = texelFetch(entries, regions[v].w + (block.z * regions[v].y + block.y) * regions[v].x + block.x).r;
            vec3 within = place - 8.0 * vec3(block);
            if (depth < spans[v].x || depth >= spans[v].y) {
                next = min(next, depth < spans[v].x ? spans[v].x : never);
            } else if (entry >= 0) {
                vec4 found = read_block(entry, within);
                if (is_extruded[v]) {
                    found = found.a > 1e-3 ? extruded(extrusions[v], place, found.rgb / found.a) : vec4(0.0);
                }
                here += found;
                next = depth;
            } else {
                vec3 exits = (4.0 - within + sign(inverses[v]) * (-8.0 * float(entry) - 4.0)) * inverses[v];
                next = min(next, depth + min(min(exits.x, exits.y), exits.z));
            }
        }
        // Exact for a homogeneous step: `thickness` is its optical depth, and `mean_clear` its mean transmittance.
        float thickness = here.a * metres;
        float mean_clear = thickness < 0.02 ? 1.0 - thickness * (0.5 - thickness / 6.0) : (1.0 - exp(-thickness)) / thickness;
        light += clear * metres * mean_clear * here.rgb;
        clear *= 1.0 - thickness * mean_clear;
        k = max(k + 1.0, ceil((next - start) / stride - share));
    }
    // After early termination, the remaining transmittance is assumed to end in more of the same medium.
    color = weight * (clear > opaque_enough ? vec4(light, 1.0 - clear) : vec4(light / (1.0 - clear), 1.0));
}
