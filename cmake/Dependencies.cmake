# Every library comes from the system; scripts/packages.txt names the Debian packages. The least versions are
# those of Debian 12, the oldest that Mote is tested with.

find_package(PkgConfig REQUIRED)

function(mote_require_version name found least)
    if(NOT found VERSION_GREATER_EQUAL least)
        message(FATAL_ERROR "Mote needs ${name} ${least} or later, and found \"${found}\".")
    endif()
endfunction()

# Many packages refuse a request for an earlier major version, so the version is checked after they are found.
macro(mote_find_package name least)
    find_package(${name} REQUIRED)
    mote_require_version(${name} "${${name}_VERSION}" ${least})
endmacro()

# mote_find_headers(NAME HEADER) makes the target Headers::NAME, which adds the folder that holds the header.
function(mote_find_headers name header)
    find_path(MOTE_${name}_INCLUDE ${header} REQUIRED)
    add_library(Headers::${name} INTERFACE IMPORTED)
    target_include_directories(Headers::${name} INTERFACE ${MOTE_${name}_INCLUDE})
endfunction()

# Sets `result` to the value of a macro that a header defines.
function(mote_read_macro header macro result)
    file(STRINGS ${header} line REGEX "^#define ${macro} ")
    string(REGEX REPLACE "^#define ${macro} +([0-9A-Fa-fx]+).*" "\\1" value "${line}")
    set(${result} ${value} PARENT_SCOPE)
endfunction()

find_package(Threads REQUIRED)
find_package(ZLIB 1.2.11 REQUIRED)
mote_find_package(CLI11 2.1)
mote_find_package(Imath 3.1)
mote_find_package(OpenEXR 3.1)
mote_find_package(TBB 2021.8)
mote_find_package(assimp 5.2)
mote_find_package(fmt 9.1)
mote_find_package(hwy 1.0.3)
mote_find_package(meshoptimizer 0.18)
mote_find_package(nlohmann_json 3.11)
mote_find_package(pegtl 3.2)
mote_find_package(pugixml 1.13)
pkg_check_modules(draco REQUIRED IMPORTED_TARGET draco>=1.5)
pkg_check_modules(fonts REQUIRED IMPORTED_TARGET fontconfig>=2.14 freetype2>=24.3 fribidi>=1.0 harfbuzz>=6.0)
pkg_check_modules(libdeflate REQUIRED IMPORTED_TARGET libdeflate>=1.14)
pkg_check_modules(liblz4 REQUIRED IMPORTED_TARGET liblz4>=1.9)
pkg_check_modules(libzip REQUIRED IMPORTED_TARGET libzip>=1.7)
# Debian's CMake package for OpenImageIO insists on OpenCV's headers; its pkg-config file does not.
pkg_check_modules(OpenImageIO REQUIRED IMPORTED_TARGET OpenImageIO>=2.4)
pkg_check_modules(OpenColorIO REQUIRED IMPORTED_TARGET OpenColorIO>=2.1)
pkg_check_modules(xxhash REQUIRED IMPORTED_TARGET libxxhash>=0.8)

# Headers only: EGL and OSMesa are loaded at run time.
mote_find_headers(EGL EGL/egl.h)
mote_find_headers(GL GL/glcorearb.h)
mote_find_headers(RANDOM123 Random123/philox.h)
mote_find_headers(NANOFLANN nanoflann.hpp)
# Its macro packs the version in hexadecimal, and 1.4.3 still has that of 1.4.2.
mote_read_macro(${MOTE_NANOFLANN_INCLUDE}/nanoflann.hpp NANOFLANN_VERSION nanoflann_version)
math(EXPR nanoflann_version "${nanoflann_version} - 0x142")
if(nanoflann_version LESS 0)
    message(FATAL_ERROR "Mote needs nanoflann 1.4.2 or later.")
endif()

# OpenVDB's own find module demands the development files of all that the shared library links; we need none.
find_path(MOTE_OPENVDB_INCLUDE openvdb/openvdb.h REQUIRED)
find_library(MOTE_OPENVDB_LIBRARY openvdb REQUIRED)
mote_read_macro(${MOTE_OPENVDB_INCLUDE}/openvdb/version.h OPENVDB_LIBRARY_MAJOR_VERSION_NUMBER openvdb_version)
mote_require_version(OpenVDB "${openvdb_version}" 10)
add_library(OpenVDB::openvdb UNKNOWN IMPORTED)
set_target_properties(OpenVDB::openvdb PROPERTIES
    IMPORTED_LOCATION ${MOTE_OPENVDB_LIBRARY}
    INTERFACE_INCLUDE_DIRECTORIES ${MOTE_OPENVDB_INCLUDE}
    INTERFACE_LINK_LIBRARIES "TBB::tbb;Imath::Imath")
