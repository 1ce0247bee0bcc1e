# Every C file under src/ is the library, here as in a plain "cc -Iinclude" build.
file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.c)
add_library(cia406 STATIC ${sources})
add_library(cia406::cia406 ALIAS cia406)
target_include_directories(cia406 PUBLIC "$<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>")
set_target_properties(cia406 PROPERTIES C_STANDARD 99 C_STANDARD_REQUIRED ON C_EXTENSIONS OFF)

if(CMAKE_C_COMPILER_ID MATCHES "GNU|Clang")
  # So that the firmware's linker can drop each function that it does not call.
  target_compile_options(cia406 PRIVATE -ffunction-sections -fdata-sections)
endif()

if(NOT CIA406_INSTALL)
  return()
endif()

include(GNUInstallDirs)
include(CMakePackageConfigHelpers)
set(package_dir "${CMAKE_INSTALL_LIBDIR}/cmake/cia406")

install(TARGETS cia406 EXPORT cia406 INCLUDES DESTINATION "${CMAKE_INSTALL_INCLUDEDIR}")
install(DIRECTORY "${PROJECT_SOURCE_DIR}/include/cia406" TYPE INCLUDE)
install(FILES "${PROJECT_SOURCE_DIR}/LICENSE" DESTINATION "${CMAKE_INSTALL_DATADIR}/doc/cia406")
# These compile only in the firmware's own build, so they go as source.
install(DIRECTORY "${PROJECT_SOURCE_DIR}/port" DESTINATION "${CMAKE_INSTALL_DATADIR}/cia406"
        PATTERN posix EXCLUDE)

install(EXPORT cia406 NAMESPACE cia406:: FILE cia406-targets.cmake DESTINATION "${package_dir}")
write_basic_package_version_file(cia406-config-version.cmake COMPATIBILITY SameMajorVersion)
install(FILES cia406-config.cmake "${CMAKE_CURRENT_BINARY_DIR}/cia406-config-version.cmake"
        DESTINATION "${package_dir}")

# Paths from the .pc file's own folder stay right under --prefix and in an unpacked archive.
file(RELATIVE_PATH pc_to_headers "${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig"
     "${CMAKE_INSTALL_FULL_INCLUDEDIR}")
configure_file(cia406.pc.in cia406.pc @ONLY)
install(FILES "${CMAKE_CURRENT_BINARY_DIR}/cia406.pc"
        DESTINATION "${CMAKE_INSTALL_LIBDIR}/pkgconfig")

if(PROJECT_IS_TOP_LEVEL)
  set(CPACK_GENERATOR TGZ)
  set(CPACK_SOURCE_GENERATOR TGZ)
  set(CPACK_SOURCE_IGNORE_FILES "/[.]git/" "${PROJECT_BINARY_DIR}/" "${PROJECT_SOURCE_DIR}/build/")
  set(CPACK_SYSTEM_NAME "${CMAKE_SYSTEM_NAME}-${CMAKE_SYSTEM_PROCESSOR}")
  set(CPACK_VERBATIM_VARIABLES ON)
  include(CPack)
endif()
