find_package(PkgConfig REQUIRED)
pkg_check_modules(JANSSON REQUIRED IMPORTED_TARGET jansson)
pkg_check_modules(LIBEDIT REQUIRED IMPORTED_TARGET libedit)
pkg_check_modules(MICROHTTPD REQUIRED libmicrohttpd>=0.9.71) # headers only: see studio/http.h

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.c)
add_executable(epdlab_program ${sources})
add_dependencies(epdlab_program standin)
target_include_directories(epdlab_program PRIVATE .)
target_include_directories(epdlab_program SYSTEM PRIVATE ${MICROHTTPD_INCLUDE_DIRS})
target_compile_options(epdlab_program PRIVATE ${EPDLAB_WARNINGS})
target_link_libraries(epdlab_program PRIVATE epdlab PkgConfig::JANSSON PkgConfig::LIBEDIT m
                                             ${CMAKE_DL_LIBS})
target_link_options(epdlab_program PRIVATE LINKER:--as-needed)

# A relative path to the library lets an installed tree be moved.
file(RELATIVE_PATH to_library ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBDIR})
set(library_folders "$ORIGIN/${to_library}" "$ORIGIN/../lib") # installed, and in the build tree
list(REMOVE_DUPLICATES library_folders)
# CMake's own path for the build tree ends in an empty entry, which searches the current folder.
set_target_properties(epdlab_program PROPERTIES OUTPUT_NAME epdlab BUILD_WITH_INSTALL_RPATH ON
                                                INSTALL_RPATH "${library_folders}")
install(TARGETS epdlab_program)

file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR}/studio/page ${PROJECT_BINARY_DIR}/share/epdlab/studio
     SYMBOLIC)
install(DIRECTORY studio/page/ DESTINATION share/epdlab/studio)
