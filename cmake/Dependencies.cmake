# Every library comes from the system; scripts/packages.txt names the Debian packages.

find_package(PkgConfig REQUIRED)
find_package(Threads REQUIRED)
find_package(CLI11 REQUIRED)
find_package(OpenEXR REQUIRED)
find_package(TBB REQUIRED)
find_package(ZLIB REQUIRED)
find_package(assimp REQUIRED)
find_package(fmt REQUIRED)
find_package(hwy REQUIRED)
find_package(meshoptimizer REQUIRED)
find_package(nlohmann_json REQUIRED)
find_package(pugixml REQUIRED)
pkg_check_modules(draco REQUIRED IMPORTED_TARGET draco)
pkg_check_modules(libzip REQUIRED IMPORTED_TARGET libzip)
# Debian's CMake package for OpenImageIO insists on OpenCV's headers; its pkg-config file does not.
pkg_check_modules(OpenImageIO REQUIRED IMPORTED_TARGET OpenImageIO)
pkg_check_modules(xxhash REQUIRED IMPORTED_TARGET libxxhash)

# Headers only: EGL and OSMesa are loaded at run time.
find_path(MOTE_EGL_INCLUDE EGL/egl.h REQUIRED)
find_path(MOTE_GL_INCLUDE GL/glcorearb.h REQUIRED)
find_path(MOTE_NANOFLANN_INCLUDE nanoflann.hpp REQUIRED)
find_path(MOTE_RANDOM123_INCLUDE Random123/philox.h REQUIRED)

# OpenVDB's own find module demands the development files of all that the shared library links; we need none.
find_path(MOTE_OPENVDB_INCLUDE openvdb/openvdb.h REQUIRED)
find_library(MOTE_OPENVDB_LIBRARY openvdb REQUIRED)
find_package(Imath REQUIRED)
add_library(OpenVDB::openvdb UNKNOWN IMPORTED)
set_target_properties(OpenVDB::openvdb PROPERTIES
    IMPORTED_LOCATION ${MOTE_OPENVDB_LIBRARY}
    INTERFACE_INCLUDE_DIRECTORIES ${MOTE_OPENVDB_INCLUDE}
    INTERFACE_LINK_LIBRARIES "TBB::tbb;Imath::Imath")
