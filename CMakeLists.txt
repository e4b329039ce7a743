cmake_minimum_required(VERSION 3.19)

file(STRINGS include/ringmark/status.h version_line REGEX "define RMK_VERSION ")
string(REGEX MATCH "[0-9.]+" version "${version_line}")
project(ringmark VERSION ${version} LANGUAGES C
  DESCRIPTION "Exact polynomial products and invisible watermarks, in batches, on OpenCL")

string(COMPARE EQUAL "${CMAKE_SOURCE_DIR}" "${PROJECT_SOURCE_DIR}" top_level)
option(RINGMARK_COMMAND "Build the ringmark command, and so the next two libraries too" ${top_level})
option(RINGMARK_IMAGE "Build libringmark-image, which needs the codecs" ${top_level})
option(RINGMARK_SEAL "Build libringmark-seal, which needs zstd, zlib and libb2" ${top_level})
option(RINGMARK_PYTHON "Build the Python package, which needs the command" OFF)
option(RINGMARK_TESTS "Build the tests, whose tools ./run test installs" OFF)
option(RINGMARK_BENCH "Build the benchmarks, which need NTL, FLINT and FFTW" OFF)
option(RINGMARK_MPI "Build ringmark-mpi, if MPI is found" ON)
option(RINGMARK_INSTALL "Add the rules for installing and packaging" ${top_level})
option(RINGMARK_SANITIZE "Build with ASan and UBSan, and with Clang also the fuzzers" OFF)
option(RINGMARK_SANITIZE_THREADS "Build with ThreadSanitizer" OFF)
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
elseif(RINGMARK_SANITIZE_THREADS)
  add_compile_options(-fsanitize=thread -g)
  add_link_options(-fsanitize=thread)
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

file(GLOB_RECURSE kernel_files CONFIGURE_DEPENDS kernels/*.cl kernels/*.h)
add_custom_command(OUTPUT embedded_kernels.c
  COMMAND ${CMAKE_COMMAND} -DROOT=${PROJECT_SOURCE_DIR}/kernels -DOUTPUT=embedded_kernels.c
          -P ${PROJECT_SOURCE_DIR}/kernels/embed.cmake
  DEPENDS ${kernel_files} kernels/embed.cmake)

# Compiles the C files that match some patterns under host/, with only the public API visible.
function(ringmark_sources name kind)
  list(TRANSFORM ARGN PREPEND host/ OUTPUT_VARIABLE patterns)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${patterns})
  list(FILTER sources EXCLUDE REGEX "/(main|public)\\.c$")
  add_library(${name} ${kind} ${sources})
  set_target_properties(${name} PROPERTIES POSITION_INDEPENDENT_CODE ON C_VISIBILITY_PRESET hidden)
  target_link_libraries(${name} PRIVATE $<BUILD_INTERFACE:ringmark_internal>)
endfunction()

# Makes a shared and a static library of some objects, with what they need of the `helpers`, which are archives.
# An archive has no hidden symbols, so the objects are first joined into one in which only rmk_ is global.
function(ringmark_library name objects helpers dependencies)
  string(REPLACE "_" "-" file_name ${name})
  list(TRANSFORM helpers REPLACE ".+" "$<TARGET_FILE:\\0>" OUTPUT_VARIABLE archives)
  add_library(${name} SHARED $<TARGET_OBJECTS:${objects}>)
  set_target_properties(${name} PROPERTIES
    OUTPUT_NAME ${file_name} VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR})
  target_link_libraries(${name} PRIVATE ${helpers})
  add_custom_command(OUTPUT ${name}.o
    COMMAND ${CMAKE_LINKER} -r -o ${name}.o $<TARGET_OBJECTS:${objects}> ${archives}
    COMMAND ${CMAKE_OBJCOPY} --localize-hidden ${name}.o
    DEPENDS ${objects} ${helpers} $<TARGET_OBJECTS:${objects}> COMMAND_EXPAND_LISTS)
  add_library(${name}_static STATIC ${name}.o)
  set_target_properties(${name}_static PROPERTIES OUTPUT_NAME ${file_name} LINKER_LANGUAGE C)
  foreach(library ${name} ${name}_static)
    add_library(ringmark::${library} ALIAS ${library})
    target_include_directories(${library} INTERFACE $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>)
    target_link_libraries(${library} PRIVATE ${dependencies})
  endforeach()
endfunction()

# Each library and the command has a private copy of the helpers that it uses.
ringmark_sources(ringmark_base STATIC base/*.c)
ringmark_sources(ringmark_objects OBJECT device/*.c poly/*.c mark/*.c fourier/*.c)
target_sources(ringmark_objects PRIVATE host/base/public.c embedded_kernels.c)
ringmark_library(ringmark ringmark_objects ringmark_base "${library_dependencies}")

if(RINGMARK_IMAGE OR RINGMARK_SEAL OR RINGMARK_COMMAND)
  pkg_check_modules(UNICODE REQUIRED libutf8proc)
  target_include_directories(ringmark_internal SYSTEM INTERFACE ${UNICODE_INCLUDE_DIRS})
  ringmark_sources(ringmark_files STATIC files/*.c)
endif()

if(RINGMARK_IMAGE OR RINGMARK_COMMAND)
  pkg_check_modules(CODECS REQUIRED libutf8proc sqlite3 libjpeg libpng libwebp libwebpmux libwebpdemux libtiff-4 zlib)
  include(packaging/optional_codecs.cmake)
  find_library(CSV_LIBRARY csv REQUIRED)
  set(image_dependencies ${CODECS_LINK_LIBRARIES} ${CSV_LIBRARY} ${SODIUM_LINK_LIBRARIES} -pthread m)
  target_include_directories(ringmark_internal SYSTEM INTERFACE ${CODECS_INCLUDE_DIRS})
  ringmark_sources(ringmark_image_objects OBJECT image/*.c archive/*.c)
  ringmark_library(ringmark_image ringmark_image_objects "ringmark_files;ringmark_base" "${image_dependencies}")
  target_link_libraries(ringmark_image PUBLIC ringmark)
  target_link_libraries(ringmark_image_static PUBLIC ringmark_static)
endif()

if(RINGMARK_SEAL OR RINGMARK_COMMAND)
  pkg_check_modules(SEAL_TOOLS REQUIRED libzstd zlib libb2)
  set(seal_dependencies ${SEAL_TOOLS_LINK_LIBRARIES} -pthread m)
  target_include_directories(ringmark_internal SYSTEM INTERFACE ${SEAL_TOOLS_INCLUDE_DIRS})
  ringmark_sources(ringmark_npy STATIC arrays/npy_*.c)
  ringmark_sources(ringmark_seal_objects OBJECT seal/*.c)
  ringmark_library(ringmark_seal ringmark_seal_objects "ringmark_npy;ringmark_files;ringmark_base" "${seal_dependencies}")
  target_link_libraries(ringmark_seal PUBLIC ringmark)
  target_link_libraries(ringmark_seal_static PUBLIC ringmark_static)
endif()

if(RINGMARK_COMMAND)
  pkg_check_modules(COMMAND_TOOLS REQUIRED IMPORTED_TARGET jansson libutf8proc minizip sndfile libsodium)
  ringmark_sources(ringmark_cli STATIC arrays/*.c audio/*.c cli/*.c)
  target_link_libraries(ringmark_cli PUBLIC PkgConfig::COMMAND_TOOLS)
  # It links the shared libraries, and so can reach nothing but their public functions.
  set(command_libraries ringmark_internal ringmark_cli ringmark_files ringmark_base ringmark_image ringmark_seal
    PkgConfig::COMMAND_TOOLS m)
  add_executable(ringmark_command host/cli/main.c)
  set_target_properties(ringmark_command PROPERTIES OUTPUT_NAME ringmark)
  target_link_libraries(ringmark_command PRIVATE ${command_libraries})
  if(RINGMARK_MPI)
    include(packaging/find_mpi.cmake)
  endif()
  if(RINGMARK_MPI AND MPI_C_FOUND)
    add_executable(ringmark-mpi host/mpi/main.c)
    target_link_libraries(ringmark-mpi PRIVATE ${command_libraries} MPI::MPI_C)
  endif()
endif()

if(RINGMARK_PYTHON)
  include(packaging/python.cmake)
endif()

if(RINGMARK_INSTALL)
  include(packaging/install.cmake)
endif()

if(RINGMARK_COMMAND AND RINGMARK_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
