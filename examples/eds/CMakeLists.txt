add_executable(write-eds product.c write_eds.c)
target_link_libraries(write-eds PRIVATE cia406::cia406 cia406-template-port)
add_custom_command(OUTPUT scale.eds COMMAND write-eds > scale.eds DEPENDS write-eds)
add_custom_target(scale-eds ALL DEPENDS scale.eds)
