mote_room(sim
    SOURCES birth_schedule.cpp births.cpp census.cpp collisions.cpp dynamics.cpp emitter_kinds.cpp force.cpp
            free_emitter.cpp free_population.cpp grown_object.cpp inlet.cpp integrator.cpp mesh_geometry.cpp
            object_kinds.cpp simulation.cpp solid_state.cpp surface_sites.cpp surroundings.cpp swarm.cpp wide_tree.cpp
            world.cpp zone.cpp
            flames/flame_body.cpp flames/flame_settings.cpp flames/spines.cpp
            flows/dust_flow.cpp flows/fluid_flows.cpp flows/fluid_settings.cpp flows/tank.cpp flows/template_placer.cpp
            shape/appearance.cpp shape/morph.cpp shape/shape_kernels.cpp shape/shape_population.cpp
            shape/shape_state.cpp shape/voxel_forces.cpp shape/voxel_ledger.cpp
    USES core config image mesh volume particles bake fluid grow)
mote_kinds(mote_sim Force force
    gravity wind drag stokes_drag quadratic_drag attractor spring lorentz turbulence vdb spiral vortex carried shape wake
    flow)
mote_kinds(mote_sim Inlet inlet sphere box cylinder object shape system)
mote_kinds(mote_sim Zone zone box sphere half_space)
