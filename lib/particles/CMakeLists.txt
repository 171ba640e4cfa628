mote_room(particles
    SOURCES particle_files.cpp particles.cpp ply_header.cpp ply_reader.cpp ply_writer.cpp prt.cpp vdb_points.cpp
    USES core volume
    PRIVATE Imath::Imath OpenVDB::openvdb ZLIB::ZLIB)
