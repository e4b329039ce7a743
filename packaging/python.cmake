# The Python package: its extension, with the three libraries and the command beside it.
find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module)
file(GLOB native_sources CONFIGURE_DEPENDS host/python/*.c)
add_library(ringmark_python MODULE ${native_sources})
target_include_directories(ringmark_python SYSTEM PRIVATE ${Python_INCLUDE_DIRS})
target_link_libraries(ringmark_python PRIVATE ringmark_internal ringmark_image ringmark_seal)
set_target_properties(ringmark_python PROPERTIES PREFIX "" OUTPUT_NAME _native SUFFIX .abi3.so C_VISIBILITY_PRESET hidden
  LIBRARY_OUTPUT_DIRECTORY python/ringmark)

if(SKBUILD)
  # A wheel holds no links, so each library is just the file that its users name.
  set_target_properties(ringmark ringmark_image ringmark_seal PROPERTIES VERSION ${PROJECT_VERSION_MAJOR})
  set_target_properties(ringmark_python ringmark_image ringmark_seal ringmark_command PROPERTIES INSTALL_RPATH $ORIGIN)
  install(TARGETS ringmark_python ringmark ringmark_image ringmark_seal ringmark_command
    LIBRARY DESTINATION ringmark NAMELINK_SKIP RUNTIME DESTINATION ringmark)
else()
  # So that python/ in the build tree can be imported.
  file(GLOB modules CONFIGURE_DEPENDS RELATIVE ${PROJECT_SOURCE_DIR}/host host/python/ringmark/*.*)
  file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/python/ringmark)
  foreach(module IN LISTS modules)
    file(CREATE_LINK ${PROJECT_SOURCE_DIR}/host/${module} ${PROJECT_BINARY_DIR}/${module} SYMBOLIC)
  endforeach()
  file(CREATE_LINK ${PROJECT_BINARY_DIR}/ringmark ${PROJECT_BINARY_DIR}/python/ringmark/ringmark SYMBOLIC)
endif()
