enable_language(CXX)
pkg_check_modules(CMOCKA REQUIRED IMPORTED_TARGET cmocka)
pkg_check_modules(FFTW REQUIRED IMPORTED_TARGET fftw3)
find_library(FLINT_LIBRARY flint REQUIRED)
find_library(GMP_LIBRARY gmp REQUIRED)
find_program(OCLGRIND oclgrind REQUIRED)
find_program(PYTEST NAMES pytest-3 pytest REQUIRED)
set(RINGMARK_TEST_PACKAGES ${PROJECT_SOURCE_DIR}/build/packages CACHE PATH "Where ./run puts tenseal")
set(RINGMARK_TEST_POCL_CACHE ${PROJECT_BINARY_DIR}/pocl CACHE PATH "Where PoCL caches the tests' kernels")
set(RINGMARK_TEST_INTEL ${PROJECT_SOURCE_DIR}/build/intel/vendors CACHE PATH "Where ./run puts Intel's driver")

set(environment RINGMARK=$<TARGET_FILE:ringmark_command> RINGMARK_CACHE=${PROJECT_BINARY_DIR}/cache
  POCL_CACHE_DIR=${RINGMARK_TEST_POCL_CACHE} POCL_SIGFPE_HANDLER=0 PYTHONDONTWRITEBYTECODE=1
  RINGMARK_BUILD=${PROJECT_BINARY_DIR} PYTHONPATH=${RINGMARK_TEST_PACKAGES}:${PROJECT_BINARY_DIR}/python)
if(RINGMARK_SANITIZE)
  # LLVM, inside PoCL, sets up a signal stack of its own. LeakSanitizer can misjudge the extent of a loaded library's
  # thread-local storage, and then crashes at exit, so it is kept from tracking that.
  list(APPEND environment RINGMARK_SANITIZED=1 RINGMARK_FUZZERS=${CMAKE_CURRENT_BINARY_DIR}/fuzz
    ASAN_OPTIONS=use_sigaltstack=0:allocator_may_return_null=1:intercept_tls_get_addr=0
    LSAN_OPTIONS=print_suppressions=0:suppressions=${CMAKE_CURRENT_SOURCE_DIR}/support/leaks.supp)
elseif(RINGMARK_SANITIZE_THREADS)
  list(APPEND environment RINGMARK_SANITIZED=1
    TSAN_OPTIONS=halt_on_error=1:ignore_noninstrumented_modules=1)
endif()

# What ./run slow runs, and ./run test leaves out. Each is a pattern for a test's whole name.
set(slow_tests poly_ops_.* poly_plan_.* poly_methods_.* poly_batch_broadcasting device_oclgrind_.* device_transfers
  device_environment intel_.* image_codecs_web_files image_codecs_heif image_harm mark_detect_searches archive_ledger_records
  archive_ledger_schema archive_trace_leaks archive_replacing arrays_text_notations cli_poly_ntt cli_signal_fourier python_arguments python_arrays python_exit
  python_processes python_seal_steps hardening_faults mpi_ranks package_.*)
if(RINGMARK_SANITIZE) # those that start the command many times
  list(APPEND slow_tests archive_.* arrays_.* audio_.* cli_.* image_codecs_.* image_previews mark_visibility
    mark_format_fingerprint1 mark_trace_comparison)
endif()
list(JOIN slow_tests "|" slow_tests)
# The slow tests that .ci/run leaves out, to stay within an hour from an empty cache. The sweeps compile hundreds of programs.
set(long_tests poly_ops_ring_.* poly_plan_.* poly_methods_.* poly_batch_broadcasting)
if(RINGMARK_SANITIZE) # CI still runs these without the sanitizers
  list(APPEND long_tests poly_.* python_.* mark_detect_searches archive_ledger_.*)
endif()
list(JOIN long_tests "|" long_tests)
# These start first, so that no core is left idle at the end.
set(longest_tests poly_ops_ring.* poly_ops_vectors poly_plan_thresholds quick_.* package_wheel cli_poly_mul archive_folders
  fourier_transform device_oclgrind_.* intel_selftest python_arguments package_manual mark_detect_searches)
list(JOIN longest_tests "|" longest_tests)

function(ringmark_test name)
  add_test(NAME ${name} COMMAND ${ARGN})
  set_tests_properties(${name} PROPERTIES TIMEOUT 1500 ENVIRONMENT "${environment}")
  if(name MATCHES "^(${slow_tests})$")
    set_tests_properties(${name} PROPERTIES LABELS slow)
    if(name MATCHES "^(${long_tests})$")
      set_property(TEST ${name} APPEND PROPERTY LABELS long)
    endif()
  endif()
  if(name MATCHES "^(${longest_tests})$")
    set_tests_properties(${name} PROPERTIES COST 1000)
  endif()
endfunction()

# A test that is one process has a cache of its own, so that no other test's verdicts or timings steer it. It shares PoCL's.
function(ringmark_process_test name)
  ringmark_test(${name} ${ARGN})
  set_property(TEST ${name} APPEND PROPERTY ENVIRONMENT RINGMARK_CACHE=${PROJECT_BINARY_DIR}/caches/${name})
endfunction()

# poly/ops/test_ring.c is the test poly_ops_ring.
function(ringmark_name_of source result)
  string(REGEX REPLACE "(.*)/test_(.*)\\.(c|py)" "\\1/\\2" name ${source})
  string(REPLACE "/" "_" name ${name})
  set(${result} ${name} PARENT_SCOPE)
endfunction()

# Everything but main(), with the libraries' internals in reach.
add_library(ringmark_program STATIC $<TARGET_OBJECTS:ringmark_objects> $<TARGET_OBJECTS:ringmark_image_objects>
  $<TARGET_OBJECTS:ringmark_seal_objects> $<TARGET_OBJECTS:ringmark_cli> $<TARGET_OBJECTS:ringmark_files> $<TARGET_OBJECTS:ringmark_base>)
target_link_libraries(ringmark_program PUBLIC
  ringmark_internal ${library_dependencies} ${image_dependencies} ${seal_dependencies} PkgConfig::COMMAND_TOOLS)

file(GLOB support_sources CONFIGURE_DEPENDS support/*.c)
add_library(test_support STATIC ${support_sources})
target_include_directories(test_support PUBLIC .)
target_link_libraries(test_support PUBLIC
  ringmark_program PkgConfig::CMOCKA PkgConfig::FFTW ${FLINT_LIBRARY} ${GMP_LIBRARY})

# The linker wraps each function that a source names at the start of a line, in a macro such as WRAP.
function(ringmark_test_program name)
  add_executable(${name} ${ARGN})
  target_link_libraries(${name} PRIVATE test_support)
  foreach(source IN LISTS ARGN)
    file(STRINGS ${source} wrapped REGEX "^(MAKE|CALL|DROP|WRAP)\\(")
    list(TRANSFORM wrapped REPLACE "^....\\(([A-Za-z_]+).*" "LINKER:--wrap=\\1")
    target_link_options(${name} PRIVATE ${wrapped})
    if(wrapped)
      set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${source})
    endif()
  endforeach()
endfunction()

file(GLOB_RECURSE c_tests CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} test_*.c)
foreach(source IN LISTS c_tests)
  ringmark_name_of(${source} name)
  ringmark_test_program(${name} ${source})
  ringmark_process_test(${name} ${name})
endforeach()
target_compile_definitions(mark_editions PRIVATE EDITIONS_FOLDER="${CMAKE_CURRENT_SOURCE_DIR}/mark/editions")

# Of these slow tests, ./run test runs the cases whose names start with quick_.
foreach(name poly_ops_ring poly_methods_sweep poly_plan_thresholds)
  ringmark_process_test(quick_${name} ${name} quick_*)
endforeach()

# The example for CKKS needs ciphertexts, which poly/ops/test_seal.py brings.
foreach(example ckks ml_kem rlwe)
  add_executable(example_${example} examples/${example}.c)
  target_link_libraries(example_${example} PRIVATE ringmark)
endforeach()
ringmark_process_test(example_ml_kem example_ml_kem)
ringmark_process_test(example_rlwe example_rlwe)

# The programs of each release, which see only its headers. compatibility/test_programs.py runs them.
file(GLOB released_programs RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} compatibility/*/*.c)
foreach(source IN LISTS released_programs)
  string(REGEX REPLACE "compatibility/(.*)/(.*)\\.c" "release_\\1_\\2" name ${source})
  get_filename_component(headers ${source} DIRECTORY)
  add_executable(${name} ${source})
  target_include_directories(${name} BEFORE PRIVATE ${headers})
  target_link_libraries(${name} PRIVATE ringmark_image)
endforeach()

add_custom_command(OUTPUT de_DE.UTF-8 COMMAND localedef -i de_DE -f UTF-8 ./de_DE.UTF-8)
target_sources(hardening_threads PRIVATE de_DE.UTF-8)
set_property(TEST hardening_threads APPEND PROPERTY ENVIRONMENT LOCPATH=${CMAKE_CURRENT_BINARY_DIR})

ringmark_test_program(hardening_faults hardening/faults.c hardening/injector.c)
ringmark_process_test(hardening_faults hardening_faults)

# Every test_*.py is a test, unless this build lacks what it needs, or the sanitizers would add nothing to it.
file(GLOB_RECURSE python_tests CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} test_*.py)
if(NOT TARGET ringmark-mpi)
  list(FILTER python_tests EXCLUDE REGEX "^mpi/")
endif()
if(NOT RINGMARK_PYTHON)
  list(FILTER python_tests EXCLUDE REGEX "^(python/|package/test_(manual|wheel)|compatibility/test_programs)")
endif()
if(RINGMARK_SANITIZE)
  list(FILTER python_tests EXCLUDE REGEX "^(package/|poly/|compatibility/test_headers)")
endif()
if(RINGMARK_SANITIZE AND CMAKE_C_COMPILER_ID MATCHES Clang)
  add_subdirectory(fuzz)
else()
  list(FILTER python_tests EXCLUDE REGEX "^fuzz/")
endif()

if(RINGMARK_PYTHON)
  find_package(Python REQUIRED COMPONENTS Interpreter Development.Embed)
  add_executable(sanitized_python python/sanitized_python.c)
  # ASan must meet the C++ runtime at the start, or it fails at a module's first exception.
  target_link_libraries(sanitized_python PRIVATE Python::Python -Wl,--no-as-needed stdc++)
endif()

foreach(source IN LISTS python_tests)
  ringmark_name_of(${source} name)
  set(interpreter "")
  if(RINGMARK_SANITIZE AND source MATCHES "^(python|compatibility)/") # these import the module
    set(interpreter sanitized_python)
  endif()
  ringmark_test(${name} ${interpreter} ${PYTEST} ${CMAKE_CURRENT_SOURCE_DIR}/${source})
endforeach()

if(NOT RINGMARK_SANITIZE)
  ringmark_test_program(under_oclgrind device/oclgrind.c)
  foreach(profile gpu lanes=4)
    string(REGEX REPLACE "lanes.*" "cpu" shape ${profile})
    foreach(part poly pixels)
      set(name device_oclgrind_${part}_${shape})
      ringmark_test(${name} ${OCLGRIND} --data-races --check-api $<TARGET_FILE:under_oclgrind> ${part}_*)
      set_property(TEST ${name} APPEND PROPERTY ENVIRONMENT RINGMARK_PROFILE=${profile})
      set_property(TEST ${name} PROPERTY FAIL_REGULAR_EXPRESSION "Kernel: |Oclgrind - |OCLGRIND")
    endforeach()
  endforeach()
  add_library(bank_conflicts MODULE device/bank_conflicts.cpp)
  target_compile_options(bank_conflicts PRIVATE -fno-rtti)
  target_link_libraries(bank_conflicts PRIVATE oclgrind)
  set_property(TEST device_oclgrind_poly_gpu APPEND PROPERTY ENVIRONMENT OCLGRIND_PLUGINS=$<TARGET_FILE:bank_conflicts>)
endif()

# Products, marks and transforms again on a second driver, whose compiler is strict.
if(NOT RINGMARK_SANITIZE AND EXISTS ${RINGMARK_TEST_INTEL})
  ringmark_process_test(intel_fourier_transform fourier_transform)
  ringmark_process_test(intel_poly_api poly_api)
  ringmark_process_test(intel_selftest ringmark_command selftest)
  set_property(TEST intel_selftest PROPERTY PASS_REGULAR_EXPRESSION "Intel.R. OpenCL.* 0 skipped, 0 failed")
  ringmark_test(intel_version1 ${PYTEST} ${CMAKE_CURRENT_SOURCE_DIR}/mark/format/test_version1.py)
  set_property(TEST intel_fourier_transform intel_poly_api intel_selftest intel_version1
    APPEND PROPERTY ENVIRONMENT OCL_ICD_VENDORS=${RINGMARK_TEST_INTEL})
endif()

if(RINGMARK_BENCH)
  add_subdirectory(bench)
endif()
