cmake_minimum_required(VERSION 3.21)
project(encoder C)

include(FetchContent)
FetchContent_Declare(cia406 GIT_REPOSITORY "${CIA406_URL}" GIT_TAG "${CIA406_TAG}")
FetchContent_MakeAvailable(cia406)
add_executable(encoder main.c)
target_link_libraries(encoder PRIVATE cia406::cia406)
