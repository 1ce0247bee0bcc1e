include("${CMAKE_CURRENT_LIST_DIR}/cia406-targets.cmake")
