mote_room(pipeline
    SOURCES convert.cpp frame_source.cpp image_queue.cpp info.cpp preview.cpp reference.cpp scene.cpp shot.cpp
            subject.cpp timeline.cpp world_builder.cpp
    USES core config image mesh volume particles voxelize bake sim render)
