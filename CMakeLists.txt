cmake_minimum_required(VERSION 3.19)

file(STRINGS include/ringmark/status.h version_line REGEX "define RMK_VERSION ")
string(REGEX MATCH "[0-9.]+" version "${version_line}")
project(ringmark VERSION ${version} LANGUAGES C
  DESCRIPTION "Exact polynomial products and invisible watermarks, in batches, on OpenCL")

string(COMPARE EQUAL "${CMAKE_SOURCE_DIR}" "${PROJECT_SOURCE_DIR}" top_level)
option(RINGMARK_COMMAND "Build the ringmark command, which needs the codecs" ${top_level})
find_program(OCLGRIND oclgrind)
include(CMakeDependentOption)
cmake_dependent_option(RINGMARK_TESTS "Build the tests, whose tools ./run test installs" ON "top_level;OCLGRIND" OFF)
option(RINGMARK_BENCH "Build the benchmarks, which need NTL, FLINT and FFTW" OFF)
option(RINGMARK_MPI "Build ringmark-mpi, if MPI is found" ON)
option(RINGMARK_INSTALL "Add the rules for installing and packaging" ${top_level})
option(RINGMARK_SANITIZE "Build with ASan and UBSan, and with Clang also the fuzzers" OFF)
option(RINGMARK_WERROR "Treat warnings as errors" OFF)
if(top_level AND NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()

set(CMAKE_C_STANDARD 11)
set(CMAKE_C_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

find_package(PkgConfig REQUIRED)
find_package(OpenCL REQUIRED)
pkg_check_modules(CLFFT REQUIRED clFFT)
pkg_check_modules(SODIUM REQUIRED libsodium)
set(library_dependencies ${OpenCL_LIBRARIES} ${CLFFT_LINK_LIBRARIES} ${SODIUM_LINK_LIBRARIES} -pthread m)

if(RINGMARK_SANITIZE)
  add_compile_options(-fsanitize=address,undefined -fno-sanitize-recover=all -fno-omit-frame-pointer -g)
  add_link_options(-fsanitize=address,undefined)
endif()

# How all of our own C is compiled.
add_library(ringmark_internal INTERFACE)
target_include_directories(ringmark_internal INTERFACE include host kernels data)
target_include_directories(ringmark_internal SYSTEM INTERFACE
  ${OpenCL_INCLUDE_DIRS} ${CLFFT_INCLUDE_DIRS} ${SODIUM_INCLUDE_DIRS})
target_compile_definitions(ringmark_internal INTERFACE _GNU_SOURCE)
target_compile_options(ringmark_internal INTERFACE
  -Wall -Wextra -Wshadow -Wformat=2 -Wvla -Wundef
  "$<$<COMPILE_LANGUAGE:C>:-Wpedantic;-Wconversion;-Wstrict-prototypes;-Wmissing-prototypes>"
  $<$<BOOL:${RINGMARK_WERROR}>:-Werror>)
target_link_libraries(ringmark_internal INTERFACE ${library_dependencies})

file(GLOB_RECURSE kernel_files CONFIGURE_DEPENDS kernels/*.cl kernels/*.h)
add_custom_command(OUTPUT embedded_kernels.c
  COMMAND ${CMAKE_COMMAND} -DROOT=${PROJECT_SOURCE_DIR}/kernels -DOUTPUT=embedded_kernels.c
          -P ${PROJECT_SOURCE_DIR}/kernels/embed.cmake
  DEPENDS ${kernel_files} kernels/embed.cmake)

file(GLOB_RECURSE library_sources CONFIGURE_DEPENDS
  host/base/*.c host/device/*.c host/poly/*.c host/mark/*.c host/fourier/*.c)
add_library(ringmark_objects OBJECT ${library_sources} embedded_kernels.c)
set_target_properties(ringmark_objects PROPERTIES POSITION_INDEPENDENT_CODE ON C_VISIBILITY_PRESET hidden)
target_link_libraries(ringmark_objects PUBLIC ringmark_internal)

add_library(ringmark SHARED $<TARGET_OBJECTS:ringmark_objects>)
set_target_properties(ringmark PROPERTIES VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR})

# An archive has no hidden symbols, so the objects are first joined into one in which only rmk_ is global.
add_custom_command(OUTPUT ringmark.o
  COMMAND ${CMAKE_LINKER} -r -o ringmark.o $<TARGET_OBJECTS:ringmark_objects>
  COMMAND ${CMAKE_OBJCOPY} --localize-hidden ringmark.o
  DEPENDS ringmark_objects $<TARGET_OBJECTS:ringmark_objects> COMMAND_EXPAND_LISTS)
add_library(ringmark_static STATIC ringmark.o)
set_target_properties(ringmark_static PROPERTIES OUTPUT_NAME ringmark LINKER_LANGUAGE C)

foreach(library ringmark ringmark_static)
  add_library(ringmark::${library} ALIAS ${library})
  target_include_directories(${library} INTERFACE $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>)
  target_link_libraries(${library} PRIVATE ${library_dependencies})
endforeach()

if(RINGMARK_COMMAND)
  pkg_check_modules(CODECS REQUIRED IMPORTED_TARGET
    jansson libutf8proc libjpeg libpng libwebp libwebpmux libtiff-4 sndfile)
  find_library(CSV_LIBRARY csv REQUIRED)
  file(GLOB program_sources CONFIGURE_DEPENDS host/files/*.c host/image/*.c host/archive/*.c host/arrays/*.c host/audio/*.c host/cli/*.c)
  list(FILTER program_sources EXCLUDE REGEX "main\\.c$")
  # Everything but main(), with the library's internals in reach, for the command and the tests.
  add_library(ringmark_program STATIC ${program_sources} $<TARGET_OBJECTS:ringmark_objects>)
  target_link_libraries(ringmark_program PUBLIC ringmark_internal PkgConfig::CODECS ${CSV_LIBRARY})

  add_executable(ringmark_command host/cli/main.c)
  set_target_properties(ringmark_command PROPERTIES OUTPUT_NAME ringmark)
  target_link_libraries(ringmark_command PRIVATE ringmark_program)

  if(RINGMARK_MPI)
    find_package(MPI COMPONENTS C)
  endif()
  if(RINGMARK_MPI AND MPI_C_FOUND)
    add_executable(ringmark-mpi host/mpi/main.c)
    target_link_libraries(ringmark-mpi PRIVATE ringmark_program MPI::MPI_C)
  endif()
endif()

if(RINGMARK_INSTALL)
  include(packaging/install.cmake)
endif()

if(RINGMARK_COMMAND AND RINGMARK_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
