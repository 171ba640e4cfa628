#version 330 core
// Writes each pixel's triangle number to the visibility buffer, with stochastic transparency (Enderton et al. 2010).

in vec4 surface;  // uv, alpha, depth
flat in vec2 instance_alpha_and_seed;
flat in uint number;

uniform sampler2D opacity;
uniform bool has_opacity;
uniform float cutoff;  // alpha-test cutoff; below 0 if the material is not a mask
uniform float threshold;

out uint found;

const float depth_unit = 1.0 / 64.0;

void main() {
    float alpha = surface.z;
    if (has_opacity) {
        alpha *= texture(opacity, surface.xy).r;
    }
    alpha = (cutoff < 0.0 ? alpha : step(cutoff, alpha)) * instance_alpha_and_seed.x;
    // Each pixel and triangle offsets the threshold differently, so that layers are independent and do not band.
    float start = instance_alpha_and_seed.y + dot(gl_FragCoord.xy, vec2(0.7548777, 0.5698403));
    if (surface.w < 0.0 || (alpha < 0.999 && alpha <= fract(threshold + start))) {
        discard;
    }
    found = number;
    // Reversed depth: distant surfaces are near 0, where floats are most precise.
    gl_FragDepth = depth_unit / (depth_unit + surface.w);
}
