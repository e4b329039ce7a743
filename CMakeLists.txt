cmake_minimum_required(VERSION 3.19)

file(STRINGS include/ringmark/status.h version_line REGEX "define RMK_VERSION ")
string(REGEX MATCH "[0-9.]+" version "${version_line}")
project(ringmark VERSION ${version} LANGUAGES C)

string(COMPARE EQUAL "${CMAKE_SOURCE_DIR}" "${PROJECT_SOURCE_DIR}" top_level)
option(RINGMARK_COMMAND "Build the ringmark command, which needs the codecs" ${top_level})
option(RINGMARK_TESTS "Build the tests" ${top_level})
option(RINGMARK_BENCH "Build the benchmarks, which need NTL, FLINT and FFTW" OFF)
option(RINGMARK_WERROR "Treat warnings as errors" OFF)
if(top_level AND NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()

set(CMAKE_C_STANDARD 11)
set(CMAKE_C_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

find_package(PkgConfig REQUIRED)
find_package(Threads REQUIRED)
find_package(OpenCL REQUIRED)
pkg_check_modules(CLFFT REQUIRED IMPORTED_TARGET clFFT)
pkg_check_modules(SODIUM REQUIRED IMPORTED_TARGET libsodium)
set(library_dependencies OpenCL::OpenCL PkgConfig::CLFFT PkgConfig::SODIUM Threads::Threads m)

# How all of our own C is compiled.
add_library(ringmark_internal INTERFACE)
target_include_directories(ringmark_internal INTERFACE include host kernels data)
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

file(GLOB library_sources CONFIGURE_DEPENDS
  host/base/*.c host/device/*.c host/poly/*.c host/mark/*.c host/fourier/*.c)
add_library(ringmark_objects OBJECT ${library_sources} embedded_kernels.c)
set_target_properties(ringmark_objects PROPERTIES POSITION_INDEPENDENT_CODE ON C_VISIBILITY_PRESET hidden)
target_link_libraries(ringmark_objects PUBLIC ringmark_internal)

add_library(ringmark SHARED $<TARGET_OBJECTS:ringmark_objects>)
set_target_properties(ringmark PROPERTIES VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR})
target_include_directories(ringmark PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>)
target_link_libraries(ringmark PRIVATE ${library_dependencies})

if(RINGMARK_COMMAND)
  pkg_check_modules(CODECS REQUIRED IMPORTED_TARGET
    jansson libjpeg libpng libwebp libwebpmux libtiff-4 sndfile)
  find_library(CSV_LIBRARY csv REQUIRED)
  file(GLOB program_sources CONFIGURE_DEPENDS host/io/*.c host/cli/*.c)
  list(FILTER program_sources EXCLUDE REGEX "main\\.c$")
  # Everything but main(), with the library's internals in reach, for the command and the tests.
  add_library(ringmark_program STATIC ${program_sources} $<TARGET_OBJECTS:ringmark_objects>)
  target_link_libraries(ringmark_program PUBLIC ringmark_internal PkgConfig::CODECS ${CSV_LIBRARY})

  add_executable(ringmark_command host/cli/main.c)
  set_target_properties(ringmark_command PROPERTIES OUTPUT_NAME ringmark)
  target_link_libraries(ringmark_command PRIVATE ringmark_program)
endif()

if(RINGMARK_COMMAND AND RINGMARK_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
