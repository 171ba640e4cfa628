mote_room(gl
    SOURCES api.cpp context.cpp egl.cpp objects.cpp osmesa.cpp shared_library.cpp
    USES core
    PRIVATE Headers::EGL ${CMAKE_DL_LIBS})
target_link_libraries(mote_gl PUBLIC Headers::GL)
