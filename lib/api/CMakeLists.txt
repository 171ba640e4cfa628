# libmote.so holds every room. Our own tools use all of it; other programs get only include/mote/mote.h.
list(TRANSFORM MOTE_ROOMS PREPEND mote_ OUTPUT_VARIABLE rooms)
add_library(mote_library SHARED api.cpp)
foreach(room IN LISTS rooms)
    target_sources(mote_library PRIVATE $<TARGET_OBJECTS:${room}>)
endforeach()
target_link_libraries(mote_library PRIVATE mote_pipeline)
target_include_directories(mote_library PUBLIC
    $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include> $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_compile_features(mote_library INTERFACE cxx_std_17)
target_link_options(mote_library PRIVATE LINKER:-Bsymbolic-functions)
set_target_properties(mote_library PROPERTIES OUTPUT_NAME mote EXPORT_NAME mote VERSION ${PROJECT_VERSION} SOVERSION 1)

add_library(mote_internals INTERFACE)
target_include_directories(mote_internals INTERFACE ${PROJECT_SOURCE_DIR}/lib)
target_link_libraries(mote_internals INTERFACE mote_library fmt::fmt)
