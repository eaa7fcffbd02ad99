#!/bin/bash
# An installed library, moved since, as a C or C++ programmer meets it.
# shellcheck source=tests/cli/installed.sh
source "$TEST_SOURCE_DIR/tests/cli/installed.sh"

library=$(find "$prefix" -name libepdlab.so)
headers=("$prefix"/include/epdlab/*.h)
strict=(-fsyntax-only -Wall -Wextra -Wpedantic -Werror "-I$prefix/include")

# Each file is a translation unit of its own.
cc -x c -std=c11 "${strict[@]}" "${headers[@]}" 2>err || fail "a header is not C11 by itself"
c++ -x c++ -std=c++11 "${strict[@]}" "${headers[@]}" 2>err || fail "a header is not C++ by itself"

# GCC lists the prototypes that it reads, each after its file's name.
printf '#include "%s"\n' "${headers[@]}" >all.c
gcc "${strict[@]}" -aux-info prototypes all.c
sed -nE 's|^/\* .*/include/epdlab/.* \*/ extern [^(]*\b(\w+) \(.*|\1|p' prototypes | sort -u >declared
nm -D --defined-only "$library" | awk '{ print $3 }' | sort >exported
has declared epd_panel_show
diff declared exported >out || fail "the headers (<) and the library (>) differ"
! grep -v '^epd_' exported >out || fail "a public name lacks the prefix"

# A program holds these sizes, so a library in which one differs needs another soname. Never edit a
# file of sizes: raise the soname's number, and add a file for it.
if [[ $(getconf LONG_BIT) == 64 ]]; then
    sizes=$TEST_SOURCE_DIR/tests/install/$(objdump -p "$library" | awk '/SONAME/ { print $2 }').sizes
    [[ -s $sizes ]] || fail "$sizes is missing"
    awk '{ printf "_Static_assert(sizeof(%s) == %s, \"%s\");\n", $1, $2, $1 }' "$sizes" >>all.c
    cc -std=c11 "${strict[@]}" all.c 2>err || fail "a public struct has changed size"
fi

# A program that loads a sanitised library must be sanitised too.
flags=(-Wall -Wextra -Werror)
ldd "$library" >libraries
! grep -q libasan libraries || flags+=("-fsanitize=address,undefined")
examples=$prefix/share/doc/epdlab/docs/examples

# pkg-config escapes the blank in the path.
export PKG_CONFIG_PATH=${library%/*}/pkgconfig
[[ "epdlab $(pkg-config --modversion epdlab)" == "$("$installed" --version)" ]] || fail "the version"
mkdir by-pkg-config
pkg-config --cflags --libs epdlab |
    xargs cc "${flags[@]}" "$examples/refresh.c" -o by-pkg-config/refresh "-Wl,-rpath,${library%/*}"

CFLAGS=${flags[*]} cmake -S "$examples" -B by-cmake -G Ninja "-DCMAKE_PREFIX_PATH=$prefix" >out
cmake --build by-cmake >out

expect 0 show checker --sim --panel GDEW0102I4FC --sim-picture wanted.png
for way in by-pkg-config by-cmake; do
    EPDLAB=$way/refresh
    expect 0
    # The panel's sheet allows an update up to 8 s.
    awk '{ good = $3 > 100 && $3 <= 8000 && $6 == "sim" } END { exit !good }' out || fail "$way"
    cmp ink.png wanted.png || fail "$way shows another picture than the program does"
    rm ink.png
done
