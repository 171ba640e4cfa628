# mote_room(NAME SOURCES ... [USES rooms...] [PRIVATE libraries...]) makes the target mote_NAME.
function(mote_room name)
    cmake_parse_arguments(PARSE_ARGV 1 room "" "" "SOURCES;USES;PRIVATE")
    add_library(mote_${name} STATIC ${room_SOURCES})
    target_include_directories(mote_${name} PUBLIC ${PROJECT_SOURCE_DIR}/lib)
    list(TRANSFORM room_USES PREPEND mote_)
    target_link_libraries(mote_${name} PUBLIC ${room_USES} PRIVATE ${room_PRIVATE})
endfunction()

# mote_embed(TARGET FILES...) lets the target write `#include "<file>.inc"` for each file's text, as a string literal.
function(mote_embed target)
    foreach(path IN LISTS ARGN)
        get_filename_component(name ${path} NAME)
        file(READ ${path} text)
        file(CONFIGURE OUTPUT embedded/${name}.inc CONTENT "R\"embedded(@text@)embedded\"\n" @ONLY)
        set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${path})
    endforeach()
    target_include_directories(${target} PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/embedded)
endfunction()

# mote_kinds(TARGET BASE FAMILY NAMES...) compiles <FAMILY>s/<name>.cpp for each name, and defines BASE::kinds() as
# the list of what their functions <name>_<FAMILY>() return. BASE is declared in <FAMILY>.h.
# Kinds are small and many, so they share one translation unit, except those with a Highway kernel.
function(mote_kinds target base family)
    get_filename_component(room ${CMAKE_CURRENT_SOURCE_DIR} NAME)
    foreach(name IN LISTS ARGN)
        file(STRINGS ${family}s/${name}.cpp has_kernel REGEX foreach_target)
        if(has_kernel)
            target_sources(${target} PRIVATE ${family}s/${name}.cpp)
        else()
            string(APPEND includes "#include \"${room}/${family}s/${name}.cpp\"\n")
        endif()
        string(APPEND declarations "KindOf<${base}> ${name}_${family}();\n")
        string(APPEND entries "${name}_${family}(), ")
    endforeach()
    configure_file(${PROJECT_SOURCE_DIR}/cmake/kinds.cpp.in ${family}_kinds.cpp @ONLY)
    target_sources(${target} PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/${family}_kinds.cpp)
endfunction()
