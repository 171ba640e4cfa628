find_package(GTest REQUIRED)
find_package(benchmark REQUIRED)

# The lowest rooms' tests need only the basics, so they build quickly on their own.
add_library(mote_test_basics STATIC support/support.cpp)
target_include_directories(mote_test_basics PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
target_link_libraries(mote_test_basics PUBLIC mote_config)
add_library(mote_test_support STATIC support/meshes.cpp support/pictures.cpp support/readers.cpp support/scenes.cpp)
target_link_libraries(mote_test_support PUBLIC mote_test_basics mote_pipeline)
set_source_files_properties(support/support.cpp PROPERTIES COMPILE_DEFINITIONS MOTE_SOURCE_DIR="${PROJECT_SOURCE_DIR}")

# One program for each room, from every file in its folder.
foreach(room IN LISTS MOTE_ROOMS ITEMS api)
    file(GLOB sources CONFIGURE_DEPENDS ${room}/*.cpp)
    if(NOT sources)
        continue()
    endif()
    add_executable(test_${room} ${sources})
    target_link_libraries(test_${room} PRIVATE mote_test_basics GTest::gmock_main)
    if(room STREQUAL api)
        target_link_libraries(test_api PRIVATE mote_library)
    elseif(NOT room MATCHES "^(core|config)$")
        target_link_libraries(test_${room} PRIVATE mote_test_support)
    endif()
    # Test bodies gain nothing from the optimizer, which would double their time to compile.
    target_compile_options(test_${room} PRIVATE -O0)
    set_target_properties(test_${room} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
    add_test(NAME ${room} COMMAND test_${room} --gtest_brief=1)
endforeach()

# tests/end_to_end builds this against an installed Mote. Here it is kept under the compiler's and the linters' eyes.
add_library(example OBJECT ${PROJECT_SOURCE_DIR}/examples/count-particles/main.cpp)
target_link_libraries(example PRIVATE mote_library)

# Every build compiles this, so that it cannot rot; only one with Clang's sanitizers can link it.
add_library(fuzzer_entry OBJECT fuzz/fuzzer.cpp)
target_link_libraries(fuzzer_entry PUBLIC mote_test_support)
if(MOTE_SANITIZE)
    add_executable(fuzzer)
    target_link_libraries(fuzzer PRIVATE fuzzer_entry -fsanitize=fuzzer)
    set_target_properties(fuzzer PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
endif()

# Debian's OpenVDB and OpenImageIO modules belong to the system's Python.
find_program(MOTE_PYTHON python3 PATHS /usr/bin NO_DEFAULT_PATH)
find_program(MOTE_PYTHON python3 REQUIRED)
file(GLOB scripts CONFIGURE_DEPENDS end_to_end/test_*.py)
foreach(script IN LISTS scripts)
    get_filename_component(name ${script} NAME_WE)
    string(REPLACE test_ end_to_end. name ${name})
    add_test(NAME ${name} COMMAND ${MOTE_PYTHON} -B -m pytest -q -rs -p no:cacheprovider ${script})
    set_tests_properties(${name} PROPERTIES ENVIRONMENT MOTE_BIN=${CMAKE_RUNTIME_OUTPUT_DIRECTORY})
endforeach()

file(GLOB sources CONFIGURE_DEPENDS bench/*.cpp)
add_executable(benchmarks ${sources})
target_link_libraries(benchmarks PRIVATE mote_memory mote_test_support benchmark::benchmark_main)
set_target_properties(benchmarks PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
