mote_room(mesh
    SOURCES assets.cpp clip.cpp material.cpp mesh.cpp model.cpp model_reader.cpp model_writer.cpp orientation.cpp
            primitives.cpp triangle_tree.cpp winding.cpp
            formats/assimp_animation.cpp formats/assimp_materials.cpp formats/assimp_reader.cpp
            formats/collada_animation.cpp formats/collada_document.cpp
            formats/fbx_curve.cpp formats/fbx_document.cpp formats/fbx_rig.cpp motion.cpp
            formats/gltf_compression.cpp formats/gltf_document.cpp formats/gltf_materials.cpp formats/gltf_reader.cpp
            formats/mtl.cpp formats/three_mf.cpp formats/three_mf_properties.cpp formats/zip.cpp
    USES core config image
    PRIVATE assimp::assimp meshoptimizer::meshoptimizer PkgConfig::draco PkgConfig::libzip pugixml::pugixml
            ZLIB::ZLIB)
