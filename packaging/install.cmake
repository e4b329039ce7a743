# What cmake --install puts in place, and the Debian packages that CPack makes of it.
include(GNUInstallDirs)
include(CMakePackageConfigHelpers)
set(CMAKE_INSTALL_DEFAULT_COMPONENT_NAME main)
set(pkg_config_files ringmark.pc)
set(package_dir ${CMAKE_INSTALL_LIBDIR}/cmake/ringmark)

install(TARGETS ringmark ringmark_static EXPORT ringmark INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
if(TARGET ringmark_image)
  install(TARGETS ringmark_image ringmark_image_static EXPORT ringmark INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
  set_target_properties(ringmark_image PROPERTIES INSTALL_RPATH $ORIGIN)
  list(APPEND pkg_config_files ringmark-image.pc)
  list(JOIN CODECS_LIBRARIES " -l" codec_flags)
  string(PREPEND codec_flags -l)
endif()
install(DIRECTORY include/ringmark TYPE INCLUDE)
install(EXPORT ringmark NAMESPACE ringmark:: FILE ringmark-config.cmake DESTINATION ${package_dir})
write_basic_package_version_file(ringmark-config-version.cmake COMPATIBILITY SameMajorVersion)
install(FILES ${PROJECT_BINARY_DIR}/ringmark-config-version.cmake DESTINATION ${package_dir})

# The pkg-config file finds the rest from its own place, so the prefix can be chosen after the build.
file(RELATIVE_PATH include_from_lib ${CMAKE_INSTALL_FULL_LIBDIR} ${CMAKE_INSTALL_FULL_INCLUDEDIR})
foreach(name IN LISTS pkg_config_files)
  configure_file(packaging/${name}.in ${name} @ONLY)
  install(FILES ${PROJECT_BINARY_DIR}/${name} DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)
endforeach()
install(FILES README.md TYPE DOC)
install(DIRECTORY docs TYPE DOC)

file(RELATIVE_PATH lib_from_bin ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBDIR})
if(TARGET ringmark_command)
  set_target_properties(ringmark_command PROPERTIES INSTALL_RPATH $ORIGIN/${lib_from_bin})
  add_custom_command(OUTPUT ringmark.1
    COMMAND ${CMAKE_COMMAND} -DRINGMARK=$<TARGET_FILE:ringmark_command> -DVERSION=${PROJECT_VERSION}
            -P ${PROJECT_SOURCE_DIR}/packaging/man_page.cmake
    DEPENDS ringmark_command packaging/man_page.cmake)
  add_custom_target(ringmark_man_page ALL DEPENDS ringmark.1)
  install(TARGETS ringmark_command)
  install(FILES ${PROJECT_BINARY_DIR}/ringmark.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
  install(FILES packaging/completion.bash RENAME ringmark
    DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions)
endif()
if(TARGET ringmark-mpi)
  set_target_properties(ringmark-mpi PROPERTIES INSTALL_RPATH $ORIGIN/${lib_from_bin})
  install(TARGETS ringmark-mpi COMPONENT mpi)
endif()

# ringmark-mpi has a package of its own, so that nobody else needs MPI.
set(CPACK_GENERATOR DEB)
set(CPACK_STRIP_FILES ON)
set(CPACK_PACKAGE_CONTACT "The Ringmark project")
set(CPACK_DEB_COMPONENT_INSTALL ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS_PRIVATE_DIRS ${PROJECT_BINARY_DIR})
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
set(CPACK_DEBIAN_MAIN_PACKAGE_NAME ringmark)
set(CPACK_DEBIAN_MAIN_DESCRIPTION "The command, and the two C libraries with their headers.")
set(CPACK_DEBIAN_MAIN_PACKAGE_DEPENDS "pocl-opencl-icd | opencl-icd")
set(CPACK_DEBIAN_MAIN_PACKAGE_SUGGESTS "libclfft-dev, libsodium-dev, ocl-icd-opencl-dev") # to link statically
set(CPACK_DEBIAN_MPI_DESCRIPTION "The command for clusters, to run under mpirun or Slurm.")
set(CPACK_DEBIAN_MPI_PACKAGE_DEPENDS "ringmark (= ${PROJECT_VERSION}), openmpi-bin")
include(CPack)
