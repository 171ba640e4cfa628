mote_room(volume
    SOURCES attributes.cpp contour.cpp grid_sampler.cpp nearest.cpp vdb_archive.cpp vdb_comparison.cpp vdb_reader.cpp
            vdb_source.cpp vdb_writer.cpp voxel_set.cpp voxel_shape.cpp
    USES core config
    PRIVATE OpenVDB::openvdb)
