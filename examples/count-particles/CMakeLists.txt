cmake_minimum_required(VERSION 3.16)
project(CountParticles LANGUAGES CXX)

find_package(Mote 0.1 REQUIRED)
add_executable(count-particles main.cpp)
target_link_libraries(count-particles PRIVATE Mote::mote)
