find_package(GTest REQUIRED)
find_package(benchmark REQUIRED)

add_library(mote_test_support STATIC)
file(GLOB sources RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} CONFIGURE_DEPENDS support/*.cpp)
mote_add_sources(mote_test_support ${sources})
target_include_directories(mote_test_support PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
target_compile_definitions(mote_test_support PRIVATE MOTE_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
target_link_libraries(mote_test_support PUBLIC mote_internals PRIVATE pugixml::pugixml)

# One program for each folder that has files named *_test.cpp.
add_custom_target(unit_tests)
file(GLOB folders RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} CONFIGURE_DEPENDS */*_test.cpp)
list(TRANSFORM folders REPLACE "/.*" "")
list(REMOVE_DUPLICATES folders)
foreach(folder IN LISTS folders)
    file(GLOB sources RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} ${folder}/*_test.cpp)
    add_executable(test_${folder})
    mote_add_sources(test_${folder} ${sources})
    target_link_libraries(test_${folder} PRIVATE mote_test_support GTest::gmock_main)
    # Test bodies gain nothing from the optimizer, which would double their time to compile.
    target_compile_options(test_${folder} PRIVATE -O0)
    set_target_properties(test_${folder} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
    add_dependencies(unit_tests test_${folder})
    add_test(NAME ${folder} COMMAND test_${folder} --gtest_brief=1)
    set_tests_properties(${folder} PROPERTIES LABELS unit)
endforeach()

target_link_libraries(test_io PRIVATE OpenVDB::openvdb)
# Only the slow unwinder reaches OpenImageIO's frames, by which tests/leaks.supp knows its leak.
set_tests_properties(image PROPERTIES ENVIRONMENT ASAN_OPTIONS=fast_unwind_on_malloc=0)

# tests/end_to_end builds this against an installed Mote. Here it is kept under the compiler's and the linters' eyes.
add_library(example OBJECT ${PROJECT_SOURCE_DIR}/examples/count-particles/main.cpp)
target_link_libraries(example PRIVATE mote_library)

# Every build compiles this, so that it cannot rot; only one with Clang's sanitizers can link it.
add_library(fuzzer_entry OBJECT fuzz/fuzzer.cpp)
target_link_libraries(fuzzer_entry PUBLIC mote_test_support)
if(MOTE_SANITIZE STREQUAL fuzzer)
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

file(GLOB sources RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} CONFIGURE_DEPENDS bench/*.cpp)
add_executable(benchmarks)
mote_add_sources(benchmarks ${sources})
target_link_libraries(benchmarks PRIVATE mote_memory mote_test_support benchmark::benchmark_main)
set_target_properties(benchmarks PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
