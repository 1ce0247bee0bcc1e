foreach(name IN ITEMS nvm_file slcan)
  add_executable(host_${name} test_${name}.c)
  target_link_libraries(host_${name} PRIVATE cia406::posix ${CMOCKA_LIBRARIES})
  add_test(NAME host_${name} COMMAND host_${name})
endforeach()

file(GLOB scripts CONFIGURE_DEPENDS test_*.py)
foreach(script IN LISTS scripts)
  get_filename_component(name ${script} NAME_WE)
  string(REPLACE "test_" "sim_" test ${name})
  add_test(NAME ${test} COMMAND Python3::Interpreter -B -m unittest ${name}
           WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR})
  set_tests_properties(${test} PROPERTIES ENVIRONMENT "CIA406_SIM=$<TARGET_FILE:cia406-sim>")
endforeach()
