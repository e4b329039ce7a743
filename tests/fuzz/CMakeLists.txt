# The parsers are compiled once more, with the fuzzer's instruments.
set(patterns base/*.c files/*.c arrays/*.c image/codecs/*.c image/picture.c image/upright.c image/conversion.c
  image/formats.c image/samples.c image/previews/*.c archive/manifest.c archive/csv_rows.c archive/key_file.c archive/recipients/*.c
  mark/format/key.c mark/format/payload.c seal/format/*.c)
list(TRANSFORM patterns PREPEND ${PROJECT_SOURCE_DIR}/host/)
file(GLOB_RECURSE parsers CONFIGURE_DEPENDS ${patterns})
add_library(fuzzed STATIC ${parsers})
target_compile_options(fuzzed PUBLIC -fsanitize=fuzzer-no-link)
target_link_libraries(fuzzed PUBLIC ringmark_internal ${image_dependencies} ${seal_dependencies} PkgConfig::COMMAND_TOOLS)

file(GLOB targets CONFIGURE_DEPENDS *.c)
foreach(source IN LISTS targets)
  get_filename_component(name ${source} NAME_WE)
  add_executable(fuzz_${name} ${source})
  target_link_libraries(fuzz_${name} PRIVATE fuzzed -fsanitize=fuzzer)
endforeach()
