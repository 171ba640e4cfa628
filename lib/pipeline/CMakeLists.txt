mote_room(pipeline
    SOURCES frame_source.cpp grid_view.cpp image_queue.cpp info.cpp preview.cpp reference.cpp scene.cpp shot.cpp
            subject.cpp timeline.cpp world_builder.cpp
            batch/batch.cpp batch/contact_sheet.cpp batch/conversions.cpp batch/plan.cpp batch/worker_pool.cpp
    USES core config image mesh volume particles voxelize bake sim render)
mote_embed(mote_pipeline batch/contact_sheet.css)
