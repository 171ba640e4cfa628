mote_room(render
    SOURCES camera.cpp cpu_splatter.cpp depth_sort.cpp framing.cpp gl_splatter.cpp projection.cpp renderer.cpp tile_bins.cpp
    USES core config image gl particles)
mote_embed(mote_render shaders/sprite.vert.glsl shaders/sprite.frag.glsl)
