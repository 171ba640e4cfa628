mote_room(config
    SOURCES animated.cpp catalog.cpp codecs.cpp json.cpp json_reader.cpp json_writer.cpp overrides.cpp parameters.cpp
            transform.cpp
    USES core
    PRIVATE nlohmann_json::nlohmann_json)
