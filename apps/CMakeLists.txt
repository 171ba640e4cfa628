# CLI11 is slow to compile, so only common/tool.cpp includes it.
add_library(mote_tool STATIC)
mote_add_sources(mote_tool common/batch_flags.cpp common/man_page.cpp common/preview_flags.cpp common/scene_flags.cpp
                 common/tool.cpp)
target_include_directories(mote_tool PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
target_link_libraries(mote_tool PUBLIC mote_internals PRIVATE CLI11::CLI11)

# The sanitizers have an allocator of their own.
add_library(mote_memory OBJECT common/memory.cpp)
target_include_directories(mote_memory PRIVATE ${PROJECT_SOURCE_DIR}/lib)
target_link_libraries(mote_memory PRIVATE fmt::fmt)
if(NOT MOTE_SANITIZE)
    target_link_libraries(mote_tool INTERFACE $<TARGET_OBJECTS:mote_memory>)
endif()

# It only starts another program, so it loads none of the library.
add_executable(mote mote.cpp common/man_page.cpp)
target_link_libraries(mote PRIVATE mote_headers mote_base)

foreach(tool IN LISTS MOTE_TOOLS)
    add_executable(mote-${tool} ${tool}.cpp)
    target_link_libraries(mote-${tool} PRIVATE mote_tool)
    add_dependencies(mote mote-${tool})
endforeach()
target_include_directories(mote PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
