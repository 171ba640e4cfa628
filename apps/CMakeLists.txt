# CLI11 is slow to compile, so only common/tool.cpp includes it.
add_library(mote_tool STATIC common/tool.cpp common/batch_flags.cpp common/scene_flags.cpp)
target_include_directories(mote_tool PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
target_link_libraries(mote_tool PUBLIC mote_pipeline PRIVATE CLI11::CLI11)

add_executable(mote mote.cpp)
target_link_libraries(mote PRIVATE mote_core)

foreach(tool bake capture check diff export farm info reference render run simulate test voxelize)
    add_executable(mote-${tool} ${tool}.cpp)
    target_link_libraries(mote-${tool} PRIVATE mote_tool)
    add_dependencies(mote mote-${tool})
endforeach()
