mote_room(bake
    SOURCES bake.cpp recipe.cpp region.cpp
    USES core config volume)
mote_kinds(mote_bake Region region box sphere)
mote_kinds(mote_bake VoxelForce voxel_force linear spiral attraction helix none)
