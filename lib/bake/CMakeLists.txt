mote_room(bake
    SOURCES bake.cpp canvas.cpp pattern.cpp presets.cpp recipe.cpp region.cpp
    USES core config volume)
mote_kinds(mote_bake Region region
    box sphere half_space capsule stroke color material node normal depth range noise vdb and or not)
mote_kinds(mote_bake Pattern pattern gradient ramp noise)
mote_kinds(mote_bake VoxelForce voxel_force linear spiral attraction helix normal curl vortex vdb flow none)

file(GLOB presets CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/configs/recipes/*.json)
mote_embed(mote_bake ${presets})
