# Every C file under src/ is the library, here as in a plain "cc -Iinclude" build.
file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.c)
add_library(cia406 STATIC ${sources})
add_library(cia406::cia406 ALIAS cia406)
target_include_directories(cia406 PUBLIC
  "$<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>"
  "$<INSTALL_INTERFACE:include>")
set_target_properties(cia406 PROPERTIES C_STANDARD 99 C_STANDARD_REQUIRED ON C_EXTENSIONS OFF)

if(CMAKE_C_COMPILER_ID MATCHES "GNU|Clang")
  # So that the firmware's linker can drop each function that it does not call.
  target_compile_options(cia406 PRIVATE -ffunction-sections -fdata-sections)
endif()
