# The program sees the public headers alone, as an integrator's firmware does.
file(GLOB sources CONFIGURE_DEPENDS *.c)
add_executable(api_program ${sources})
target_link_libraries(api_program PRIVATE cia406::cia406 ${CMOCKA_LIBRARIES})
add_test(NAME api_program COMMAND api_program)

set(includes "-I$<JOIN:$<TARGET_PROPERTY:api_program,INCLUDE_DIRECTORIES>,;-I>")
add_test(NAME api_names COMMAND Python3::Interpreter -B ${CMAKE_CURRENT_SOURCE_DIR}/check_names.py
         ${PROJECT_SOURCE_DIR}/include ${CMAKE_C_COMPILER} "${includes}" COMMAND_EXPAND_LISTS)
