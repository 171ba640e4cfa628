# What any code needs in order to include Mote's own headers.
add_library(mote_headers INTERFACE)
target_include_directories(mote_headers INTERFACE ${PROJECT_SOURCE_DIR}/lib)
target_link_libraries(mote_headers INTERFACE fmt::fmt hwy::hwy Threads::Threads Headers::GL)
# SSSE3 alone is too rare to be worth compiling for, and the kernels keep vectors in structs, which SVE forbids.
set(unused_targets "HWY_SSSE3|HWY_SVE|HWY_SVE2|HWY_SVE_256|HWY_SVE2_128")
if(MOTE_SANITIZE)
    # Kernels are slow to instrument. The narrowest vectors and the two widest are enough to find a stray access.
    string(APPEND unused_targets "|HWY_SSE4|HWY_AVX3_DL")
endif()
target_compile_definitions(mote_headers INTERFACE "HWY_DISABLED_TARGETS=(${unused_targets})")

# mote_add_sources(TARGET FILES... [JOIN folders...]) compiles the files, given relative to the current folder.
#
# Most of a file's compile time goes to headers, so the files of one folder share one translation unit (a unity
# build). Those with SIMD kernels, known by their `#if HWY_ONCE`, share a second, which Highway compiles once for each
# instruction set. After giving an existing file its first kernel, run CMake again. The folders after JOIN count
# as one, so that calls between them can be inlined.
function(mote_add_sources target)
    cmake_parse_arguments(PARSE_ARGV 1 sources "" "" JOIN)
    foreach(path IN LISTS sources_UNPARSED_ARGUMENTS)
        get_filename_component(unit ${path} DIRECTORY)
        if(NOT MOTE_UNITY_BUILD)
            set(unit ${path})
        elseif(unit IN_LIST sources_JOIN)
            list(GET sources_JOIN 0 unit)
        endif()
        file(STRINGS ${path} has_kernel REGEX "^#if HWY_ONCE")
        if(has_kernel)
            string(APPEND unit _kernels)
        elseif(NOT MOTE_UNITY_BUILD)
            target_sources(${target} PRIVATE ${path})
            continue()
        endif()
        string(MAKE_C_IDENTIFIER ${unit} unit)
        if(has_kernel AND NOT DEFINED text_${unit})
            set(text_${unit} "#undef HWY_TARGET_INCLUDE\n#define HWY_TARGET_INCLUDE \"units/${unit}.cpp\"\n")
            string(APPEND text_${unit} "#include <hwy/foreach_target.h>\n\n")
        endif()
        string(APPEND text_${unit} "#include \"${path}\"\n")
        list(APPEND units ${unit})
    endforeach()
    list(REMOVE_DUPLICATES units)
    foreach(unit IN LISTS units)
        file(CONFIGURE OUTPUT units/${unit}.cpp CONTENT "${text_${unit}}" @ONLY)
        target_sources(${target} PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/units/${unit}.cpp)
    endforeach()
    target_include_directories(${target} PRIVATE ${CMAKE_CURRENT_SOURCE_DIR} ${CMAKE_CURRENT_BINARY_DIR})
endfunction()

# mote_module(NAME [LIBRARIES ...] [EXCEPT files...] [JOIN folders...]) makes the target mote_NAME of all sources in the
# folder NAME.
function(mote_module name)
    cmake_parse_arguments(PARSE_ARGV 1 module "" "" "LIBRARIES;EXCEPT;JOIN")
    file(GLOB_RECURSE sources RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} CONFIGURE_DEPENDS ${name}/*.cpp)
    list(TRANSFORM module_EXCEPT PREPEND ${name}/)
    list(TRANSFORM module_JOIN PREPEND ${name}/)
    list(REMOVE_ITEM sources "" ${module_EXCEPT})
    add_library(mote_${name} OBJECT)
    mote_add_sources(mote_${name} ${sources} JOIN ${module_JOIN})
    target_link_libraries(mote_${name} PRIVATE mote_headers ${module_LIBRARIES})
    set_property(GLOBAL APPEND PROPERTY MOTE_MODULE_TARGETS mote_${name})
endfunction()

# mote_types(BASE HEADER FAMILY NAMES...) registers the types of one family: BASE::types() then lists what the
# functions <name>_<FAMILY>() return. HEADER declares BASE.
function(mote_types base header family)
    foreach(name IN LISTS ARGN)
        string(APPEND declarations "TypeEntry<${base}> ${name}_${family}();\n")
        string(APPEND entries "${name}_${family}(), ")
    endforeach()
    set_property(GLOBAL APPEND_STRING PROPERTY MOTE_TYPE_HEADERS "#include \"${header}\"\n")
    set_property(GLOBAL APPEND_STRING PROPERTY MOTE_TYPE_LISTS
        "${declarations}\nstd::vector<TypeEntry<${base}>> ${base}::types() {\n    return {${entries}};\n}\n\n")
endfunction()

# Writes the source file that holds what `mote_types` has registered.
function(mote_write_type_registry path)
    get_property(headers GLOBAL PROPERTY MOTE_TYPE_HEADERS)
    get_property(lists GLOBAL PROPERTY MOTE_TYPE_LISTS)
    file(CONFIGURE OUTPUT ${path} CONTENT "@headers@\nnamespace mote {\n\n@lists@}  // namespace mote\n" @ONLY)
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

# mote_embed_bytes(TARGET NAME FILES...) lets the target write `#include "<NAME>.inc"` for a list of {"file", {bytes}}.
function(mote_embed_bytes target name)
    foreach(path IN LISTS ARGN)
        get_filename_component(file ${path} NAME)
        file(READ ${path} digits HEX)
        string(REGEX REPLACE "(..)" "0x\\1," bytes ${digits})
        string(APPEND entries "{\"${file}\", {${bytes}}},\n")
        set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${path})
    endforeach()
    file(CONFIGURE OUTPUT embedded/${name}.inc CONTENT "@entries@" @ONLY)
    target_include_directories(${target} PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/embedded)
endfunction()
