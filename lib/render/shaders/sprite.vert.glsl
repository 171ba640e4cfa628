// Covers each sprite's bounding box with a point or a quad.
// GlSplatter puts the version, HAS_STROKES and HAS_DEPTHS before this.
// Window y runs down the image, so that rows are read back top first.

layout(location = 0) in vec4 geometry;  // centre, radius, depth
layout(location = 1) in vec4 paint;

uniform vec2 image_size;

flat out vec4 sprite_geometry;
flat out vec4 sprite_paint;

#if HAS_STROKES
layout(location = 2) in vec4 stroke[5];
layout(location = 7) in ivec4 stroke_texels;

const bool as_quad = true;

flat out vec4 extent_and_motion;
flat out vec4 tail_paint;
flat out vec4 shape;
flat out vec4 axes;
flat out vec4 picture;
flat out ivec4 first_texels;
#else
uniform bool as_quad;  // else as a point
#endif

// More than rasterizers move a vertex when they snap it to their grid.
const float slack = 1.0 / 16.0;

void main() {
    vec2 reach = vec2(geometry.z + slack);
#if HAS_STROKES
    reach = stroke[0].xy + slack;
    extent_and_motion = stroke[0];
    tail_paint = stroke[1];
    shape = stroke[2];
    axes = stroke[3];
    picture = stroke[4];
    first_texels = stroke_texels;
#endif
    vec2 place;
    if (as_quad) {
        vec2 corner = vec2(gl_VertexID & 1, gl_VertexID >> 1) * 2.0 - 1.0;
        place = clamp(geometry.xy + reach * corner, vec2(0.0), image_size);
    } else {
        // GL drops a point whose centre is outside. Moved just inside, it still covers all that shows of the sprite.
        place = clamp(geometry.xy, vec2(slack), image_size - slack);
    }
    gl_Position = vec4(place / image_size * 2.0 - 1.0, 0.0, 1.0);
    gl_PointSize = 2.0 * reach.x;
    sprite_geometry = geometry;
    sprite_paint = paint;
}
