#version 330 core
// The twin of Tile::draw in cpu_splatter.cpp.

flat in vec3 sprite_shape;  // centre, 1 / radius²
flat in vec4 sprite_paint;

out vec4 color;

void main() {
    vec2 offset = gl_FragCoord.xy - sprite_shape.xy;
    float falloff = max(1.0 - dot(offset, offset) * sprite_shape.z, 0.0);
    color = falloff * falloff * sprite_paint;
}
