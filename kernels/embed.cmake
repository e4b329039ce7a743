# Writes the C file OUTPUT, which holds every .cl file under ROOT, with its #include lines replaced by the
# files that they name. So the host can build any of them, and no driver has to find a header.

function(expand file result)
  file(READ "${ROOT}/${file}" text)
  string(REGEX MATCHALL "#include \"[^\"]+\"" directives "${text}")
  foreach(directive IN LISTS directives)
    string(REGEX REPLACE "#include \"(.+)\"" "\\1" included "${directive}")
    expand("${included}" body)
    string(REPLACE "${directive}" "${body}" text "${text}")
  endforeach()
  set(${result} "${text}" PARENT_SCOPE)
endfunction()

file(GLOB_RECURSE files RELATIVE "${ROOT}" "${ROOT}/*.cl")
set(arrays "")
set(entries "")
set(digest "")
foreach(file IN LISTS files)
  expand("${file}" text)
  string(SHA256 digest "${digest}${text}")
  string(HEX "${text}" bytes)
  string(REGEX REPLACE "(..)" "0x\\1," bytes "${bytes}")
  string(MAKE_C_IDENTIFIER "${file}" name)
  string(APPEND arrays "static const unsigned char ${name}[] = {${bytes}0};\n")
  string(APPEND entries "    {\"${file}\", ${name}},\n")
endforeach()
file(WRITE "${OUTPUT}"
  "#include \"device/program.h\"\n${arrays}const embedded_file embedded_files[] = {\n${entries}    {NULL, NULL}};\n"
  "const char embedded_digest[] = \"${digest}\";\n")
