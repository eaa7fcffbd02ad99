find_package(PkgConfig REQUIRED)
pkg_check_modules(DEPENDENCIES REQUIRED IMPORTED_TARGET libftdi1>=1.5 lua5.4 jansson stb cminpack libmd
                  libjpeg)
pkg_check_modules(CAIRO REQUIRED cairo>=1.16) # headers only: base/draw/cairo.c loads the library
pkg_check_modules(ZIP REQUIRED libzip) # likewise, in capture/read/session.c
get_filename_component(zip_file ${ZIP_LINK_LIBRARIES} REALPATH)
string(REGEX REPLACE ".*\\.so\\.([0-9]+).*" "\\1" zip_soversion ${zip_file})
set(EPDLAB_ZIP_SOVERSION ${zip_soversion} PARENT_SCOPE) # for the package's dependencies
find_library(CSV_LIBRARY csv REQUIRED)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.c)
list(FILTER sources EXCLUDE REGEX "/core/emulate/standin/")
add_subdirectory(emulate/standin)

# The tests link this archive to reach what the shared library hides.
add_library(epdlab_static STATIC $<TARGET_OBJECTS:epdlab_objects>)
target_link_libraries(epdlab_static PUBLIC epdlab_objects)

add_library(epdlab_objects OBJECT ${sources})
set_target_properties(epdlab_objects PROPERTIES C_VISIBILITY_PRESET hidden)
target_include_directories(epdlab_objects PUBLIC include .)
target_include_directories(epdlab_objects SYSTEM PUBLIC ${CAIRO_INCLUDE_DIRS} ${ZIP_INCLUDE_DIRS})
target_compile_options(epdlab_objects PRIVATE ${EPDLAB_WARNINGS})
target_compile_definitions(epdlab_objects PRIVATE EPD_VERSION="${PROJECT_VERSION}"
                                                  EPD_LIBZIP_SONAME="libzip.so.${zip_soversion}")
target_link_libraries(epdlab_objects PUBLIC PkgConfig::DEPENDENCIES ${CSV_LIBRARY} m util
                                            ${CMAKE_DL_LIBS})

add_library(epdlab SHARED)
target_link_libraries(epdlab PRIVATE epdlab_objects)
target_include_directories(epdlab INTERFACE $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>)
target_link_options(epdlab PRIVATE LINKER:--as-needed)
# Raise the soname's number in each release in which a public struct changes size.
set_target_properties(epdlab PROPERTIES VERSION 2.${PROJECT_VERSION} SOVERSION 2)

install(TARGETS epdlab EXPORT epdlab INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(DIRECTORY include/epdlab TYPE INCLUDE)
