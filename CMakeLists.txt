cmake_minimum_required(VERSION 3.18)
project(epdlab VERSION 0.2.0 DESCRIPTION "E-paper waveform and OTP toolkit" LANGUAGES C)

include(GNUInstallDirs)
option(BUILD_TESTING "Build the tests" ON)
option(EPDLAB_WERROR "Treat compiler warnings in the source as errors" OFF)
option(EPDLAB_SANITIZE "Build with AddressSanitizer and UndefinedBehaviorSanitizer" OFF)
option(EPDLAB_COVERAGE "Count the lines that run, for gcov" OFF)
option(EPDLAB_FUZZ "Build the libFuzzer targets, with the sanitisers; needs clang" OFF)

if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE RelWithDebInfo CACHE STRING "Build type" FORCE)
endif()

set(CMAKE_C_STANDARD 11)
set(CMAKE_C_STANDARD_REQUIRED ON)
set(CMAKE_C_EXTENSIONS OFF)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
# On a 32-bit system, stat and readdir otherwise fail on large files and inode numbers.
add_compile_definitions(_GNU_SOURCE _FILE_OFFSET_BITS=64)

if(EPDLAB_FUZZ)
  add_compile_options(-fsanitize=fuzzer-no-link)
endif()
if(EPDLAB_SANITIZE OR EPDLAB_FUZZ)
  add_compile_options(-fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all
                      -fno-omit-frame-pointer)
  add_link_options(-fsanitize=address,undefined)
endif()

if(EPDLAB_COVERAGE)
  add_compile_options(--coverage)
  add_link_options(--coverage)
endif()

set(EPDLAB_WARNINGS
    -Wall -Wextra -Wpedantic -Wshadow -Wconversion -Wformat=2 -Wundef -Wvla -Wcast-qual
    -Wwrite-strings -Wstrict-prototypes -Wmissing-prototypes -Wold-style-definition
    -Wno-missing-field-initializers $<$<BOOL:${EPDLAB_WERROR}>:-Werror>)

# The build tree has the installed layout, so the program finds its data the same way in both.
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
set(CMAKE_LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib)
file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/share/epdlab)
foreach(folder scripts lut fixtures)
  file(CREATE_LINK ${PROJECT_SOURCE_DIR}/${folder} ${PROJECT_BINARY_DIR}/share/epdlab/${folder}
       SYMBOLIC)
endforeach()
install(DIRECTORY scripts lut fixtures DESTINATION share/epdlab PATTERN bootstrap EXCLUDE)

add_subdirectory(core)
add_subdirectory(cli)
include(cli/package/package.cmake)
if(BUILD_TESTING)
  enable_testing()
  add_subdirectory(tests)
endif()
