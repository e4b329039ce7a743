find_package(OpenMP REQUIRED)
find_library(NTL_LIBRARY ntl REQUIRED)
pkg_check_modules(JPEG REQUIRED IMPORTED_TARGET libjpeg)

add_library(harness MODULE peer_threads.c limits.c)
target_compile_options(harness PRIVATE -O3 -march=native -ffp-contract=fast)
target_link_libraries(harness PRIVATE ringmark_internal m OpenMP::OpenMP_C)

# The peers that Debian packages. Others are built outside this tree, against peer.h.
foreach(peer ntl flint)
  add_library(peer_${peer} MODULE peer_${peer}.cpp plain_peer.cpp)
  set_target_properties(peer_${peer} PROPERTIES LIBRARY_OUTPUT_DIRECTORY peers)
  target_compile_features(peer_${peer} PRIVATE cxx_std_17)
  target_compile_options(peer_${peer} PRIVATE -O3 -march=native)
  target_link_libraries(peer_${peer} PRIVATE ringmark_internal ${NTL_LIBRARY} ${FLINT_LIBRARY} ${GMP_LIBRARY})
endforeach()

add_executable(bare_opencl bare_opencl.c)
target_link_libraries(bare_opencl PRIVATE OpenCL::OpenCL)
add_executable(small_call small_call.c)
target_link_libraries(small_call PRIVATE ringmark ringmark_internal ${library_dependencies})
add_executable(recode_jpeg recode_jpeg.c)
target_link_libraries(recode_jpeg PRIVATE OpenMP::OpenMP_C PkgConfig::JPEG)
ringmark_test_program(list_kernels list_kernels.c)
