#version 330 core
// Window y runs down the image, so that rows are read back top first.

layout(location = 0) in vec4 geometry;  // centre, radius, 1 / radius²
layout(location = 1) in vec4 paint;

uniform vec2 image_size;
uniform bool as_quad;  // else as a point

flat out vec3 sprite_shape;  // centre, 1 / radius²
flat out vec4 sprite_paint;

// More than rasterizers move a vertex when they snap it to their grid.
const float slack = 1.0 / 16.0;

void main() {
    float reach = geometry.z + slack;
    vec2 place;
    if (as_quad) {
        vec2 corner = vec2(gl_VertexID & 1, gl_VertexID >> 1) * 2.0 - 1.0;
        place = clamp(geometry.xy + reach * corner, vec2(0.0), image_size);
    } else {
        // GL drops a point whose centre is outside. Moved just inside, it still covers all that shows of the sprite.
        place = clamp(geometry.xy, vec2(slack), image_size - slack);
    }
    gl_Position = vec4(place / image_size * 2.0 - 1.0, 0.0, 1.0);
    gl_PointSize = 2.0 * reach;
    sprite_shape = geometry.xyw;
    sprite_paint = paint;
}
