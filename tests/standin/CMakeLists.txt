set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})

add_executable(standin_run run.c)
target_link_libraries(standin_run PRIVATE epdlab_static)
add_dependencies(standin_run standin)

# An ordinary libftdi program, which test_libftdi.sh runs on the stand-in.
pkg_check_modules(LIBFTDI REQUIRED IMPORTED_TARGET libftdi1)
add_executable(standin_client client.c)
target_link_libraries(standin_client PRIVATE PkgConfig::LIBFTDI PkgConfig::CMOCKA)
target_link_options(standin_client PRIVATE LINKER:--as-needed)
