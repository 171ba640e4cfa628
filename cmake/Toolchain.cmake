# Language level, warnings, and the flags that determinism rests on.

if(NOT CMAKE_BUILD_TYPE)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_CXX_FLAGS_RELEASE "-O2 -DNDEBUG")

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
set(CMAKE_LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib)
set(CMAKE_BUILD_RPATH_USE_ORIGIN ON)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_VISIBILITY_INLINES_HIDDEN ON)
add_compile_options(-fno-semantic-interposition)

# A fused multiply-add rounds once where a product and a sum round twice, so files would differ between CPUs.
add_compile_options(-ffp-contract=off -fno-math-errno)

# GCC 12's vectorizer drops the rounding from a double that is made a float and then a double again, which lets
# particles through walls. The loops that matter are vectorized by hand.
add_compile_options(-fno-tree-vectorize)

# Designated initializers leave out members that have defaults.
add_compile_options(-Wall -Wextra -Wshadow -Wnon-virtual-dtor -Wno-missing-field-initializers)
if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU" AND CMAKE_CXX_COMPILER_VERSION VERSION_LESS 13)
    # GCC 12 reports these inside its own <string> and AVX-512 headers.
    add_compile_options(-Wno-restrict -Wno-maybe-uninitialized)
endif()
if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
    # In a unity build GCC takes each source file for a header, whose private types might clash.
    add_compile_options(-Wno-subobject-linkage)
endif()
if(MOTE_WARNINGS_AS_ERRORS)
    add_compile_options(-Werror)
endif()

if(MOTE_CHECKED OR MOTE_SANITIZE)
    add_compile_definitions(MOTE_CHECKED _GLIBCXX_ASSERTIONS)
endif()
if(MOTE_SANITIZE)
    set(CMAKE_CXX_FLAGS_RELEASE "-O1 -gline-tables-only")
    # Clang has these from within libstdc++ 12 and Boost 1.74.
    add_compile_options(-Wno-deprecated-declarations -Wno-enum-constexpr-conversion)
endif()
if(MOTE_SANITIZE STREQUAL thread)
    add_compile_options(-fsanitize=thread)
    add_compile_definitions(MOTE_THREAD_SANITIZER)
    add_link_options(-fsanitize=thread)
elseif(MOTE_SANITIZE)
    add_compile_options(-fsanitize=address,undefined -fno-sanitize-recover=all)
    add_link_options(-fsanitize=address,undefined)
endif()
if(MOTE_SANITIZE STREQUAL fuzzer)
    add_compile_options(-fsanitize=fuzzer-no-link)
endif()

# No program should pay for loading a library that it does not use.
add_link_options(LINKER:--as-needed)

find_program(MOTE_CCACHE ccache)
if(MOTE_CCACHE AND NOT CMAKE_CXX_COMPILER_LAUNCHER)
    # With a base directory, checkouts in different folders share their results.
    set(CMAKE_CXX_COMPILER_LAUNCHER ${CMAKE_COMMAND} -E env CCACHE_BASEDIR=${PROJECT_SOURCE_DIR} ${MOTE_CCACHE})
endif()
find_program(MOTE_MOLD mold)
if(MOTE_MOLD)
    add_link_options(-fuse-ld=mold)
endif()
