file(GLOB_RECURSE devices CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/examples/devices/*.c)
add_executable(devices_board test_board.c ../support/emulated_nvm.c ${devices})
target_include_directories(devices_board PRIVATE ../support ${PROJECT_SOURCE_DIR}/examples/sim
                           ${PROJECT_SOURCE_DIR}/examples/devices)
target_link_libraries(devices_board PRIVATE cia406::cia406 ${CMOCKA_LIBRARIES})
add_test(NAME devices_board COMMAND devices_board)
