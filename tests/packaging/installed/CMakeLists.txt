cmake_minimum_required(VERSION 3.21)
project(encoder C)

find_package(cia406 1.0 REQUIRED)
add_executable(encoder main.c)
target_link_libraries(encoder PRIVATE cia406::cia406)
