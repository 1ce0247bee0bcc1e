add_subdirectory(../../port/template template)
add_executable(cia406-minimal main.c)
target_link_libraries(cia406-minimal PRIVATE cia406::cia406 cia406-template-port)
