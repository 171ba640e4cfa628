mote_room(mesh
    SOURCES assimp_materials.cpp assimp_reader.cpp material.cpp mesh.cpp texture_store.cpp
    USES core image
    PRIVATE assimp::assimp)
