mote_room(voxelize
    SOURCES lattice.cpp surface.cpp surface_shader.cpp voxelize.cpp
    USES core config mesh volume)
