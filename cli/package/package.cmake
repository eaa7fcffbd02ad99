# What is installed besides the program, the library and the data; and the Debian package.
include(CMakePackageConfigHelpers)
set(here ${CMAKE_CURRENT_LIST_DIR})
set(made ${PROJECT_BINARY_DIR}/package)

# Both files find the tree from their own place, so it can be moved.
set(pc_folder ${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig)
file(RELATIVE_PATH pc_to_library ${pc_folder} ${CMAKE_INSTALL_FULL_LIBDIR})
file(RELATIVE_PATH pc_to_headers ${pc_folder} ${CMAKE_INSTALL_FULL_INCLUDEDIR})
configure_file(${here}/epdlab.pc.in ${made}/epdlab.pc @ONLY)
install(FILES ${made}/epdlab.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)

set(cmake_folder ${CMAKE_INSTALL_LIBDIR}/cmake/epdlab)
write_basic_package_version_file(${made}/epdlabConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(EXPORT epdlab NAMESPACE epdlab:: FILE epdlabConfig.cmake DESTINATION ${cmake_folder})
install(FILES ${made}/epdlabConfigVersion.cmake DESTINATION ${cmake_folder})

# The program describes itself, so a build that cannot run it goes without these two.
if(NOT CMAKE_CROSSCOMPILING)
  file(GLOB describers CONFIGURE_DEPENDS ${here}/*.lua ${here}/*.in ${here}/*.sh)
  file(GLOB named CONFIGURE_DEPENDS scripts/*.lua scripts/plans/* fixtures/panels/*)
  add_custom_command(
    OUTPUT ${made}/epdlab.1.gz ${made}/epdlab.bash
    COMMAND ${CMAKE_COMMAND} -E env --unset=EPDLAB_DATA_DIR EPDLAB=$<TARGET_FILE:epdlab_program>
            $<TARGET_FILE:epdlab_program> run ${here}/describe.lua source=${PROJECT_SOURCE_DIR}
    COMMAND gzip -9nf epdlab.1
    DEPENDS epdlab_program ${describers} ${named}
    WORKING_DIRECTORY ${made}
    COMMENT "Writing the man page and the bash completion"
    VERBATIM)
  add_custom_target(epdlab_help_files ALL DEPENDS ${made}/epdlab.1.gz ${made}/epdlab.bash)
endif()
install(FILES ${made}/epdlab.1.gz DESTINATION ${CMAKE_INSTALL_MANDIR}/man1 OPTIONAL)
install(FILES ${made}/epdlab.bash RENAME epdlab OPTIONAL
        DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions)

install(FILES README.md TYPE DOC)
install(DIRECTORY docs TYPE DOC)
# The notes that the manual links to.
foreach(folder core/emulate core/sim tests/docs tests/standin)
  install(FILES ${folder}/README.md DESTINATION ${CMAKE_INSTALL_DOCDIR}/${folder})
endforeach()
# udev reads this folder under /usr and /usr/local, whatever the library's folder is called.
install(FILES fixtures/60-epdlab.rules DESTINATION lib/udev/rules.d)

# A package must name a maintainer. As in Debian's own tools, the default is whoever builds it.
execute_process(COMMAND id -un OUTPUT_VARIABLE user OUTPUT_STRIP_TRAILING_WHITESPACE)
cmake_host_system_information(RESULT host QUERY HOSTNAME)
set(CPACK_PACKAGE_CONTACT "${user} <${user}@${host}>")
set(CPACK_GENERATOR DEB)
set(CPACK_VERBATIM_VARIABLES ON)
set(CPACK_STRIP_FILES ON)
set(CPACK_INSTALL_DEFAULT_DIRECTORY_PERMISSIONS OWNER_READ OWNER_WRITE OWNER_EXECUTE GROUP_READ
                                                GROUP_EXECUTE WORLD_READ WORLD_EXECUTE)
set(CPACK_PACKAGE_DESCRIPTION
    "Drives small SPI e-paper panels by FTDI adapter or spidev: designs, checks and
tunes waveforms, reads and burns OTP, and runs Lua scripts that log timing
and reflectance. A virtual bench stands in for the hardware.

This package has the program, the C library with its headers, and the manual.")
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION electronics)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
# These libraries are loaded on first use, so dpkg-shlibdeps does not see them.
set(CPACK_DEBIAN_PACKAGE_DEPENDS
    "libcairo2 (>= 1.16), libzip${EPDLAB_ZIP_SOVERSION}, libmicrohttpd12 (>= 0.9.71), fonts-dejavu-core")
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS udev)
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "argyll, bash-completion, libjansson-dev")
# CPack's own list would say that this package provides libusb, which is the stand-in's soname.
get_target_property(soversion epdlab SOVERSION)
file(WRITE ${made}/shlibs "libepdlab ${soversion} epdlab (>= ${PROJECT_VERSION})\n")
list(APPEND CPACK_DEBIAN_PACKAGE_CONTROL_EXTRA ${made}/shlibs)
set(CPACK_DEBIAN_PACKAGE_CONTROL_STRICT_PERMISSION ON)
include(CPack)
