add_executable(own-stack encoder.c bench.c stack.c)
target_link_libraries(own-stack PRIVATE cia406::cia406)
