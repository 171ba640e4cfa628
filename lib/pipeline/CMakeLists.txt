mote_room(pipeline
    SOURCES extras.cpp flow_view.cpp frame_builder.cpp frame_source.cpp frame_writer.cpp grid_view.cpp info.cpp
            output.cpp preview.cpp props.cpp reference.cpp scene.cpp shot.cpp subject.cpp timeline.cpp
            world_builder.cpp
            batch/batch.cpp batch/contact_sheet.cpp batch/conversions.cpp batch/plan.cpp batch/worker_pool.cpp
    USES core config image mesh volume particles voxelize bake fluid sim render)
mote_kinds(mote_pipeline Volume volume file cloud fluid fluid_2d extruded dust particles)
mote_embed(mote_pipeline batch/contact_sheet.css)
