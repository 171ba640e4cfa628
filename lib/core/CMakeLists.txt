mote_room(core
    SOURCES affine.cpp allowance.cpp archive.cpp build_id.cpp color.cpp file_stamp.cpp files.cpp folder_lock.cpp
            frames.cpp hash.cpp litter.cpp math.cpp noise.cpp parallel.cpp process.cpp progress.cpp quaternion.cpp
            radix_sort.cpp random.cpp report.cpp simd.cpp spline.cpp strays.cpp text.cpp version.cpp watchdog.cpp
    PRIVATE Headers::RANDOM123 TBB::tbb PkgConfig::xxhash ${CMAKE_DL_LIBS})
target_link_libraries(mote_core PUBLIC fmt::fmt hwy::hwy Threads::Threads)
# SSSE3 alone is too rare to be worth compiling for, and the kernels keep vectors in structs, which SVE forbids.
target_compile_definitions(mote_core PUBLIC "HWY_DISABLED_TARGETS=(HWY_SSSE3|HWY_SVE|HWY_SVE2|HWY_SVE_256|HWY_SVE2_128)")
set_source_files_properties(version.cpp PROPERTIES COMPILE_DEFINITIONS MOTE_VERSION="${PROJECT_VERSION}")
