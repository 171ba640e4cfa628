#version 330 core
// An orthographic view of one slab, with a pixel for each voxel.

layout(location = 0) in vec3 place;  // x and y in pixels; z from 0 to 1 across the slab

uniform vec2 target_size;

flat out int triangle;
out vec2 barycentric;

// Keeps the far wall of the slab clear of the depth that the buffer was cleared to.
const float depth_range = 0.5;

void main() {
    gl_Position = vec4(place.xy / target_size * 2.0 - 1.0, place.z * depth_range, 1.0);
    gl_ClipDistance[0] = place.z;
    gl_ClipDistance[1] = 1.0 - place.z;
    triangle = gl_VertexID / 3;
    barycentric = vec2(gl_VertexID % 3 == 1, gl_VertexID % 3 == 2);
}
