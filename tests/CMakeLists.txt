# Tests are found by name: FOLDER/test_NAME.{c,lua,mjs,sh} becomes the test FOLDER/NAME.
find_package(PkgConfig REQUIRED)
pkg_check_modules(CMOCKA REQUIRED IMPORTED_TARGET cmocka)

get_filename_component(default_shared ${PROJECT_SOURCE_DIR}/../shared ABSOLUTE)
set(EPDLAB_SHARED_DIR ${default_shared} CACHE PATH
    "Reference material that is not ours to ship; tests that need it skip without it")
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})

file(GLOB support_sources CONFIGURE_DEPENDS support/*.c)
add_library(test_support STATIC ${support_sources})
target_include_directories(test_support PUBLIC .)
target_link_libraries(test_support PUBLIC epdlab_static PkgConfig::CMOCKA)
list(JOIN CMAKE_CROSSCOMPILING_EMULATOR " " emulator)
target_compile_definitions(test_support PUBLIC TEST_SOURCE_DIR="${PROJECT_SOURCE_DIR}"
                           TEST_EMULATED=$<BOOL:${emulator}>
                           TEST_PROGRAM="${emulator} ${PROJECT_BINARY_DIR}/bin/epdlab"
                           TEST_BUILD_DIR="${PROJECT_BINARY_DIR}"
                           TEST_SHARED_DIR="${EPDLAB_SHARED_DIR}")

set(environment EPDLAB=${PROJECT_BINARY_DIR}/bin/epdlab TEST_SOURCE_DIR=${PROJECT_SOURCE_DIR}
                TEST_BUILD_DIR=${PROJECT_BINARY_DIR} TEST_SHARED_DIR=${EPDLAB_SHARED_DIR}
                LSAN_OPTIONS=suppressions=${CMAKE_CURRENT_SOURCE_DIR}/support/leaks.supp:print_suppressions=0)

file(GLOB tests CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR}
     */test_*.c */test_*.lua */test_*.mjs */test_*.sh)
foreach(file ${tests})
  string(REGEX REPLACE "/test_(.*)\\.[a-z]+$" "/\\1" name ${file})
  if(file MATCHES "\\.c$")
    string(REPLACE "/" "_" target test_${name})
    add_executable(${target} ${file})
    target_link_libraries(${target} PRIVATE test_support)
    add_test(NAME ${name} COMMAND ${target})
    set_tests_properties(${name} PROPERTIES LABELS unit)
  elseif(file MATCHES "\\.lua$")
    add_test(NAME ${name} COMMAND bash ${CMAKE_CURRENT_SOURCE_DIR}/support/run_lua.sh
                                  ${CMAKE_CURRENT_SOURCE_DIR}/${file})
  elseif(file MATCHES "\\.mjs$")
    add_test(NAME ${name} COMMAND bash ${CMAKE_CURRENT_SOURCE_DIR}/support/run_node.sh
                                  ${CMAKE_CURRENT_SOURCE_DIR}/${file})
  else()
    add_test(NAME ${name} COMMAND bash ${CMAKE_CURRENT_SOURCE_DIR}/${file})
  endif()
  set_tests_properties(${name} PROPERTIES SKIP_RETURN_CODE 77 TIMEOUT 300
                                          ENVIRONMENT "${environment}")
endforeach()

# Stand-ins and benchmarks bring their own rules.
file(GLOB extras CONFIGURE_DEPENDS */CMakeLists.txt)
foreach(extra ${extras})
  get_filename_component(folder ${extra} DIRECTORY)
  add_subdirectory(${folder})
endforeach()
