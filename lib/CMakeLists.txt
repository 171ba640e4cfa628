# The modules, from the ground up. A module includes only those before it; scripts/check_modules.py reads this order.
mote_module(base)
mote_module(os LIBRARIES TBB::tbb PkgConfig::xxhash ${CMAKE_DL_LIBS})
mote_module(math LIBRARIES Headers::RANDOM123)
mote_module(simd)
mote_module(archive)
mote_module(expression LIBRARIES taocpp::pegtl)
mote_module(config LIBRARIES nlohmann_json::nlohmann_json)
mote_module(image LIBRARIES OpenEXR::OpenEXR PkgConfig::libdeflate ${CMAKE_DL_LIBS}
            EXCEPT plugin/images.cpp plugin/color.cpp)
mote_module(gl LIBRARIES Headers::EGL ${CMAKE_DL_LIBS})
mote_module(mesh)
mote_module(volume)
mote_module(particles)
mote_module(io LIBRARIES assimp::assimp Imath::Imath meshoptimizer::meshoptimizer OpenVDB::openvdb PkgConfig::draco
            PkgConfig::fonts PkgConfig::liblz4 PkgConfig::libzip pugixml::pugixml ZLIB::ZLIB ${CMAKE_DL_LIBS})
mote_module(render JOIN transport environment materials rays solids)
mote_module(voxelize)
mote_module(bake)
mote_module(procedural LIBRARIES Headers::NANOFLANN)
mote_module(collision)
mote_module(world)
mote_module(forces)
mote_module(fluid)
mote_module(matter)
mote_module(sim)
mote_module(scene)
mote_module(cache)
mote_module(shot)
mote_module(inspect)
mote_module(jobs)

# The registered types. The name `drag` in the family `force` stands for the function `drag_force()`.
mote_types(Region bake/region.h region
    box sphere half_space capsule stroke color material node normal depth range noise vdb and or not expression)
mote_types(Pattern bake/pattern.h pattern gradient ramp noise)
mote_types(VoxelForce bake/voxel_force.h voxel_force linear spiral attraction helix normal curl vortex vdb flow none)
mote_types(Object world/object.h object plane sphere box height_field level_set mesh leaf tree grass text)
mote_types(Emitter sim/emitter.h emitter
    shape point sphere disc ring rectangle box cone mesh vdb file children wheels flame erosion whitewater)
mote_types(OptionalAttribute sim/optional_attribute.h attribute orientation)
mote_types(Force forces/force.h force
    gravity wind drag stokes_drag quadratic_drag attractor spring lorentz turbulence vdb spiral vortex carried shape wake
    flow expression goal path flock interaction)
mote_types(MatterModel matter/matter.h matter sand liquid)
mote_types(Zone forces/zone.h zone box sphere half_space)
mote_types(Volume world/volume.h volume file cloud fluid fluid_2d extruded dust particles)
mote_types(FluidSource fluid/source.h source sphere box cylinder object shape system)
mote_types(Look render/look.h look sprite point billboard streak trail mesh metaballs surface density none)
mote_types(Light render/light.h light ambient area environment point sky spot sun)

target_compile_definitions(mote_base PRIVATE MOTE_VERSION="${PROJECT_VERSION}")
file(GLOB presets CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/configs/recipes/*.json)
file(GLOB templates CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/configs/templates/*.png
     ${PROJECT_SOURCE_DIR}/configs/templates/*.vdb)
file(GLOB render_shaders CONFIGURE_DEPENDS render/shaders/*.glsl)
mote_embed(mote_bake ${presets})
mote_embed(mote_inspect inspect/contact_sheet.css inspect/regression/report.html inspect/starter.json)
mote_embed(mote_jobs jobs/watch.html)
mote_embed(mote_render ${render_shaders})
mote_embed(mote_voxelize voxelize/shaders/slice.vert.glsl voxelize/shaders/slice.frag.glsl)
mote_embed_bytes(mote_fluid templates ${templates})
file(GLOB effects CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/configs/effects/*.json)
file(GLOB effect_parts CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/configs/effects/parts/*.json)
mote_embed_bytes(mote_scene effects ${effects})
mote_embed_bytes(mote_scene effect_parts ${effect_parts})

# OpenImageIO and OpenColorIO are slow to load, so they sit in a plug-in that is loaded for the first image.
add_library(mote_images MODULE image/plugin/images.cpp image/plugin/color.cpp)
mote_embed(mote_images image/plugin/builtin.ocio)
target_include_directories(mote_images PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
target_link_libraries(mote_images PRIVATE PkgConfig::OpenColorIO PkgConfig::OpenImageIO)
set_target_properties(mote_images PROPERTIES
    PREFIX "" OUTPUT_NAME images LIBRARY_OUTPUT_DIRECTORY ${CMAKE_LIBRARY_OUTPUT_DIRECTORY}/mote)

# libmote.so holds every module. Our own tools use all of it; other programs get only api/include/mote/mote.h.
mote_write_type_registry(${CMAKE_CURRENT_BINARY_DIR}/type_registry.cpp)
add_library(mote_library SHARED api/api.cpp ${CMAKE_CURRENT_BINARY_DIR}/type_registry.cpp)
get_property(modules GLOBAL PROPERTY MOTE_MODULE_TARGETS)
target_link_libraries(mote_library PRIVATE mote_headers ${modules})
add_dependencies(mote_library mote_images)
target_include_directories(mote_library PUBLIC
    $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/api/include> $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_compile_features(mote_library INTERFACE cxx_std_17)
target_link_options(mote_library PRIVATE LINKER:-Bsymbolic-functions)
set_target_properties(mote_library PROPERTIES OUTPUT_NAME mote EXPORT_NAME mote VERSION ${PROJECT_VERSION} SOVERSION 1)

add_library(mote_internals INTERFACE)
target_link_libraries(mote_internals INTERFACE mote_headers mote_library)
