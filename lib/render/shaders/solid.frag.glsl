#version 330 core

in vec4 surface;  // uv, alpha, depth
flat in vec2 instance_alpha_and_seed;
flat in uint number;

uniform sampler2D opacity;
uniform bool has_opacity;
uniform float cutoff;  // below 0 where opacity is not all or nothing
uniform float threshold;

out uint found;

const float depth_unit = 1.0 / 64.0;

void main() {
    float alpha = surface.z;
    if (has_opacity) {
        alpha *= texture(opacity, surface.xy).r;
    }
    alpha = (cutoff < 0.0 ? alpha : step(cutoff, alpha)) * instance_alpha_and_seed.x;
    // Each pixel and triangle starts elsewhere among the thresholds, so that layers are independent and do not band.
    float start = instance_alpha_and_seed.y + dot(gl_FragCoord.xy, vec2(0.7548777, 0.5698403));
    if (surface.w < 0.0 || (alpha < 0.999 && alpha <= fract(threshold + start))) {
        discard;
    }
    found = number;
    // Far things are near 0, where floats are finest.
    gl_FragDepth = depth_unit / (depth_unit + surface.w);
}
