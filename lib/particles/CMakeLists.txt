mote_room(particles
    SOURCES particles.cpp ply_header.cpp ply_reader.cpp ply_writer.cpp
    USES core)
