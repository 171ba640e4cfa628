mote_room(image
    SOURCES image_reader.cpp image_writer.cpp texture.cpp
    USES core
    PRIVATE PkgConfig::OpenImageIO)
