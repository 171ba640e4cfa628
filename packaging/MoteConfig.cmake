include(${CMAKE_CURRENT_LIST_DIR}/MoteTargets.cmake)
