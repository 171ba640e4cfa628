cmake_minimum_required(VERSION 3.25)
project(Mote VERSION 0.2.0 LANGUAGES C CXX)

option(MOTE_WARNINGS_AS_ERRORS "Fail the build on a compiler warning" OFF)
option(MOTE_UNITY_BUILD "Compile the files of each folder together, which halves the time of a first build" ON)
option(MOTE_CHECKED "Check assertions, and bounds on columns and standard containers" OFF)
set(MOTE_SANITIZE "" CACHE STRING "Clang's sanitizers: address (with undefined), fuzzer (those, for libFuzzer) or thread")
option(MOTE_BUILD_TESTS "Build the tests and benchmarks" ON)

include(GNUInstallDirs)
include(cmake/Toolchain.cmake)
include(cmake/Dependencies.cmake)
include(cmake/Modules.cmake)

add_subdirectory(lib)

set(MOTE_TOOLS bake capture check diff export farm info init reference render run simulate test voxelize)
add_subdirectory(apps)
include(cmake/Install.cmake)

if(MOTE_BUILD_TESTS)
    enable_testing()
    add_subdirectory(tests)
endif()
