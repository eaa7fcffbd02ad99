# The library that `emulate` preloads. Its soname makes it the program's libusb too.
pkg_check_modules(LIBUSB REQUIRED libusb-1.0)
find_package(Threads REQUIRED)

# With a sanitizer's runtime, it could not be loaded into other people's programs.
add_compile_options(${EPDLAB_WARNINGS} -fno-sanitize=all -U_FORTIFY_SOURCE -U_FILE_OFFSET_BITS
                    -U_TIME_BITS -fno-delete-null-pointer-checks)
add_link_options(-fno-sanitize=all)
set(CMAKE_C_VISIBILITY_PRESET hidden)
include_directories(../.. ../../include)

set(wrappers files.c io.c time.c)
set_source_files_properties(${wrappers} usb.c usb_transfers.c usb_inert.c PROPERTIES
                            COMPILE_OPTIONS "-Wno-missing-prototypes;-Wno-unused-parameter")
add_library(standin SHARED devices.c exec.c link.c paths.c posts.c wait.c ${wrappers} usb.c usb_transfers.c
            usb_inert.c)

add_library(standin_offset64 OBJECT files.c)
target_compile_options(standin_offset64 PRIVATE -D_FILE_OFFSET_BITS=64)
target_link_libraries(standin PRIVATE standin_offset64)
if(CMAKE_SIZEOF_VOID_P EQUAL 4)
  add_library(standin_time64 OBJECT ${wrappers})
  target_compile_options(standin_time64 PRIVATE -D_FILE_OFFSET_BITS=64 -D_TIME_BITS=64)
  target_link_libraries(standin PRIVATE standin_time64)
endif()

set_target_properties(standin PROPERTIES PREFIX "" NO_SONAME ON
                      LIBRARY_OUTPUT_DIRECTORY ${CMAKE_LIBRARY_OUTPUT_DIRECTORY}/epdlab)
target_include_directories(standin SYSTEM PRIVATE ${LIBUSB_INCLUDE_DIRS})
target_link_libraries(standin PRIVATE Threads::Threads ${CMAKE_DL_LIBS})
target_link_options(standin PRIVATE LINKER:-soname,libusb-1.0.so.0 LINKER:-Bsymbolic-functions
                    LINKER:-z,nodelete)
install(TARGETS standin LIBRARY DESTINATION ${CMAKE_INSTALL_LIBDIR}/epdlab)
