cmake_minimum_required(VERSION 3.25)
project(Mote VERSION 0.2.0 LANGUAGES C CXX)

option(MOTE_WARNINGS_AS_ERRORS "Fail the build on a compiler warning" OFF)
option(MOTE_SANITIZE "Build with Clang's ASan and UBSan, and for libFuzzer" OFF)
option(MOTE_BUILD_TESTS "Build the tests and benchmarks" ON)

include(GNUInstallDirs)
include(cmake/Toolchain.cmake)
include(cmake/Dependencies.cmake)
include(cmake/Rooms.cmake)

# From the ground up: a room uses only those before it. scripts/check_rooms.py reads this list.
set(MOTE_ROOMS core config image gl mesh volume particles voxelize bake fluid grow sim render pipeline)
foreach(room IN LISTS MOTE_ROOMS)
    add_subdirectory(lib/${room})
endforeach()
add_subdirectory(lib/api)

set(MOTE_TOOLS bake capture check diff export farm info init reference render run simulate test voxelize)
add_subdirectory(apps)
include(cmake/Install.cmake)

if(MOTE_BUILD_TESTS)
    enable_testing()
    add_subdirectory(tests)
endif()
