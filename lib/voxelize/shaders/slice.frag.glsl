#version 330 core
// Says which point of which triangle a pixel shows. Materials are looked up afterwards, by the exact method's code.

flat in int triangle;
in vec2 barycentric;

out vec4 hit;

void main() {
    // In two halves, since a float holds only 24 bits.
    hit = vec4(barycentric, triangle >> 16, triangle & 0xffff);
}
