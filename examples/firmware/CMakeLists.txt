# cmake -S examples/firmware -B build/firmware && cmake --build build/firmware
cmake_minimum_required(VERSION 3.21)
set(CMAKE_TOOLCHAIN_FILE "${CMAKE_CURRENT_SOURCE_DIR}/cortex-m0.cmake" CACHE FILEPATH "Toolchain")
set(CMAKE_BUILD_TYPE MinSizeRel CACHE STRING "Build type")
project(firmware LANGUAGES C)

add_subdirectory(../.. cia406)

add_executable(firmware.elf clock.c flash.c main.c shaft.c slcan.c startup.c)
set_target_properties(firmware.elf PROPERTIES C_STANDARD 99 C_EXTENSIONS OFF
                      LINK_DEPENDS "${CMAKE_CURRENT_SOURCE_DIR}/microbit.ld")
target_compile_options(firmware.elf PRIVATE -Wall -Wextra -Wpedantic -Wconversion -Wshadow)
target_link_libraries(firmware.elf PRIVATE cia406::cia406)
target_link_options(firmware.elf PRIVATE -nostartfiles -Wl,--gc-sections
                    "-T${CMAKE_CURRENT_SOURCE_DIR}/microbit.ld")
