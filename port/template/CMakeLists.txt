add_library(cia406-template-port STATIC port.c)
target_include_directories(cia406-template-port PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
target_link_libraries(cia406-template-port PUBLIC cia406::cia406)

add_executable(cia406-template main.c)
target_link_libraries(cia406-template PRIVATE cia406-template-port)
