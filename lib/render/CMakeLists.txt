mote_room(render
    SOURCES camera.cpp cast.cpp color_map.cpp exposure.cpp film.cpp framing.cpp look.cpp metaballs.cpp renderer.cpp
            lighting/attenuation.cpp lighting/lighting.cpp lighting/shadow_map.cpp
            solids/rasterizer.cpp solids/strata.cpp solids/surface.cpp
            sprites/cpu_splatter.cpp sprites/flipbooks.cpp sprites/gl_splatter.cpp
            sprites/projection.cpp sprites/stroke_maker.cpp sprites/tile_bins.cpp sprites/trails.cpp
            volumes/brick_atlas.cpp volumes/marcher.cpp volumes/medium.cpp volumes/rounding.cpp
    USES core config image gl mesh volume particles fluid)
mote_kinds(mote_render Light light ambient point spot sun)
mote_embed(mote_render shaders/march.frag.glsl shaders/screen.vert.glsl shaders/solid.frag.glsl
           shaders/solid.vert.glsl shaders/sprite.frag.glsl shaders/sprite.vert.glsl)
