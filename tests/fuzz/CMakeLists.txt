# The parsers are compiled once more, with the fuzzer's instruments.
file(GLOB parsers ${PROJECT_SOURCE_DIR}/host/io/*.c ${PROJECT_SOURCE_DIR}/host/base/*.c)
add_library(fuzzed STATIC ${parsers} ${PROJECT_SOURCE_DIR}/host/mark/key.c ${PROJECT_SOURCE_DIR}/host/mark/payload.c)
target_compile_options(fuzzed PUBLIC -fsanitize=fuzzer-no-link)
target_link_libraries(fuzzed PUBLIC ringmark_internal PkgConfig::CODECS ${CSV_LIBRARY})

file(GLOB targets CONFIGURE_DEPENDS *.c)
foreach(source IN LISTS targets)
  get_filename_component(name ${source} NAME_WE)
  add_executable(fuzz_${name} ${source})
  target_link_libraries(fuzz_${name} PRIVATE fuzzed -fsanitize=fuzzer)
endforeach()
ringmark_python_test(fuzz/test_fuzzers.py)
