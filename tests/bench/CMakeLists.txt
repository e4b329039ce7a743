enable_language(CXX)
find_package(OpenMP REQUIRED)
find_library(NTL_LIBRARY ntl REQUIRED)
pkg_check_modules(JPEG REQUIRED IMPORTED_TARGET libjpeg)
# Intel HEXL joins in where it is installed: name its prefix in CMAKE_PREFIX_PATH.
find_library(HEXL_LIBRARY hexl)
find_path(HEXL_INCLUDE hexl/hexl.hpp)

add_library(peers MODULE peers.cpp limits.c)
target_compile_features(peers PRIVATE cxx_std_17)
target_compile_options(peers PRIVATE -O3 -march=native -ffp-contract=fast -ffast-math -fno-associative-math)
target_link_libraries(peers PRIVATE
  ringmark_internal OpenMP::OpenMP_C OpenMP::OpenMP_CXX PkgConfig::FFTW ${NTL_LIBRARY} ${FLINT_LIBRARY} ${GMP_LIBRARY})
if(HEXL_LIBRARY AND HEXL_INCLUDE)
  target_compile_definitions(peers PRIVATE HAS_HEXL)
  target_include_directories(peers SYSTEM PRIVATE ${HEXL_INCLUDE})
  target_link_libraries(peers PRIVATE ${HEXL_LIBRARY})
endif()

add_executable(bare_opencl bare_opencl.c)
target_link_libraries(bare_opencl PRIVATE OpenCL::OpenCL)
add_executable(recode_jpeg recode_jpeg.c)
target_link_libraries(recode_jpeg PRIVATE OpenMP::OpenMP_C PkgConfig::JPEG)
