mote_room(image
    SOURCES comparison.cpp exr_writer.cpp ffmpeg.cpp image.cpp image_library.cpp image_reader.cpp image_writer.cpp
            movie.cpp texture.cpp
    USES core
    PRIVATE OpenEXR::OpenEXR ${CMAKE_DL_LIBS})

add_library(mote_images MODULE module.cpp)
target_include_directories(mote_images PRIVATE ${PROJECT_SOURCE_DIR}/lib)
target_link_libraries(mote_images PRIVATE PkgConfig::OpenImageIO)
set_target_properties(mote_images PROPERTIES
    PREFIX "" OUTPUT_NAME images LIBRARY_OUTPUT_DIRECTORY ${CMAKE_LIBRARY_OUTPUT_DIRECTORY}/mote)
add_dependencies(mote_image mote_images)
