mote_room(grow
    SOURCES crown.cpp leaf.cpp network.cpp plant.cpp point_index.cpp tree.cpp
    USES core config mesh
    PRIVATE Headers::NANOFLANN)
