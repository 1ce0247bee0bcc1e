add_library(cia406-posix STATIC can_link.c clock.c nvm_file.c slcan.c slcan_pty.c socketcan.c)
add_library(cia406::posix ALIAS cia406-posix)
target_include_directories(cia406-posix PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
target_link_libraries(cia406-posix PUBLIC cia406::cia406)
