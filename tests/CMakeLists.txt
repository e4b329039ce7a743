pkg_check_modules(CMOCKA REQUIRED IMPORTED_TARGET cmocka)
find_library(FLINT_LIBRARY flint REQUIRED)
find_library(GMP_LIBRARY gmp REQUIRED)

# Kernels are cached in the build tree, so that tests neither read nor change the user's cache.
function(ringmark_test name)
  add_test(NAME ${name} COMMAND ${ARGN})
  set_tests_properties(${name} PROPERTIES TIMEOUT 900 ENVIRONMENT
    "RINGMARK_CACHE=${PROJECT_BINARY_DIR}/cache;POCL_SIGFPE_HANDLER=0;RINGMARK=$<TARGET_FILE:ringmark_command>")
endfunction()

file(GLOB support_sources CONFIGURE_DEPENDS support/*.c)
add_library(test_support STATIC ${support_sources})
target_include_directories(test_support PUBLIC .)
target_link_libraries(test_support PUBLIC ringmark_program PkgConfig::CMOCKA ${FLINT_LIBRARY} ${GMP_LIBRARY})

file(GLOB c_tests CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} */test_*.c)
foreach(source IN LISTS c_tests)
  string(REGEX REPLACE "(.*)/test_(.*)\\.c" "\\1_\\2" name ${source})
  add_executable(${name} ${source})
  target_link_libraries(${name} PRIVATE test_support)
  ringmark_test(${name} ${name})
endforeach()

add_executable(example_rlwe poly/example_rlwe.c)
target_link_libraries(example_rlwe PRIVATE ringmark)
ringmark_test(poly_example_rlwe example_rlwe)

if(RINGMARK_BENCH)
  add_subdirectory(bench)
endif()
