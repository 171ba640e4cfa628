mote_room(image
    SOURCES comparison.cpp ffmpeg.cpp image.cpp image_reader.cpp image_writer.cpp movie.cpp texture.cpp
    USES core
    PRIVATE PkgConfig::OpenImageIO)
