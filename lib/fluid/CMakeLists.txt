mote_room(fluid
    SOURCES advection.cpp dust_grid.cpp extrusion.cpp flow_template.cpp fluid.cpp grid.cpp octree.cpp pressure.cpp
            snapshot.cpp stamp.cpp terms.cpp
    USES core config image volume particles)

file(GLOB templates CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/configs/templates/*.png)
mote_embed_bytes(mote_fluid templates ${templates})
