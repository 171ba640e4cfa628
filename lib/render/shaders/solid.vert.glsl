#version 330 core
// Projects instanced triangles for one exposure, and numbers them for the visibility buffer.
// Window y runs down the image, so that rows are read back top first.

layout(location = 0) in vec3 position;
layout(location = 1) in vec3 velocity;
layout(location = 2) in vec3 uv_and_alpha;
layout(location = 3) in mat3 view_from_model;
layout(location = 6) in vec4 origin_and_alpha;

uniform vec2 zoom;
uniform vec2 shift;
uniform bool is_orthographic;
uniform float delay;
uniform uint first_number;
uniform uint triangle_count;

out vec4 surface;  // uv, alpha, depth
flat out vec2 instance_alpha_and_seed;
flat out uint number;

const float nearest = 1e-4;

void main() {
    vec3 seen = view_from_model * (position + delay * velocity) + origin_and_alpha.xyz;
    float w = is_orthographic ? 1.0 : seen.z;
    // This z only clips what is behind the camera. The fragment shader gives the depth.
    float z = is_orthographic ? 0.0 : seen.z * 0.5 - 1.5 * nearest;
    gl_Position = vec4(zoom * seen.xy + shift * w, z, w);
    surface = vec4(uv_and_alpha, seen.z);
    number = first_number + uint(gl_InstanceID) * triangle_count + uint(gl_VertexID / 3);
    instance_alpha_and_seed = vec2(origin_and_alpha.w, float((number * 2654435769u) >> 8u) / 16777216.0);
}
