mote_room(voxelize
    SOURCES lattice.cpp scan.cpp slices.cpp solid.cpp surface.cpp surface_shader.cpp voxel_sums.cpp voxelize.cpp
    USES core config gl mesh volume particles)
mote_embed(mote_voxelize shaders/slice.vert.glsl shaders/slice.frag.glsl)
