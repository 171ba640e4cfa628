mote_room(gl
    SOURCES api.cpp context.cpp egl.cpp objects.cpp osmesa.cpp shared_library.cpp
    USES core
    PRIVATE ${CMAKE_DL_LIBS})
