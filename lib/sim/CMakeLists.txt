mote_room(sim
    SOURCES birth_schedule.cpp free_population.cpp motion.cpp simulation.cpp world.cpp
            shape/appearance.cpp shape/shape_kernels.cpp shape/shape_population.cpp shape/voxel_forces.cpp
    USES core config volume particles)
mote_kinds(mote_sim Emitter emitter shape point)
mote_kinds(mote_sim Force force gravity drag turbulence)
