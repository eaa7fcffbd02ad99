#!/bin/bash
# The examples of docs/firmware.md, against an installed library.
# shellcheck source=tests/cli/installed.sh
source "$TEST_SOURCE_DIR/tests/cli/installed.sh"

library=$(find "$prefix" -name libepdlab.so)
examples=$prefix/share/doc/epdlab/docs/examples
export PKG_CONFIG_PATH=${library%/*}/pkgconfig LD_LIBRARY_PATH=${library%/*}

# A program that loads a sanitised library must be sanitised too.
flags=(-Wall -Wextra -Werror "-I$examples/arduino")
python=(/usr/bin/python3 -B)
if asan=$(ldd "$library" | grep -o '/[^ ]*libasan[^ ]*'); then
    flags+=("-fsanitize=address,undefined")
    python=(env "LD_PRELOAD=$asan" ASAN_OPTIONS=detect_leaks=0 "${python[@]}")
fi

# run STATUS COMMAND...
run() { EPDLAB=$2 expect "$1" "${@:3}"; }

# square WIDTH HEIGHT LEFT: a PBM file with 64 x 64 black pixels at the top.
square() {
    awk -v w="$1" -v h="$2" -v left="$3" 'BEGIN { print "P1", w, h
        for (y = 0; y < h; y++) for (x = 0; x < w; x++) print (y < 64 && x >= left && x < left + 64) }'
}

c++ "${flags[@]}" "-I$prefix/include" -c "$examples/arduino/shim.cpp"
build() { pkg-config --cflags --libs epdlab | xargs c++ "${flags[@]}" shim.o "$1" -o sketch; }

build "$examples/arduino/sketch.cpp"
square 800 480 0 >square.pbm
run 0 ./sketch GDEW075T7 results square.pbm
sed -n '/^GDEW075T7/,/^Report/{s/square.png/square.pbm/;p}' "$TEST_SOURCE_DIR/docs/firmware.md" |
    diff - out >err || fail "the manual shows other output"
json '.passed and .findings == [] and .comparison.same and (.refreshes | length) == 1' results/result.json

run 1 ./sketch GDEW075T7 results
has err "earlier run"

# The other family's level of BUSY, and no power-off.
sed 's/== LOW/== HIGH/; s/delay(1)/delay(1000)/' "$examples/arduino/sketch.cpp" >wrong.cpp
build wrong.cpp
run 1 ./sketch GDEW075T7
has err "time is up"

square 200 200 0 >left.pbm
square 200 200 136 >right.pbm
run 0 "${python[@]}" "$examples/driver.py" '<b>&ü' left.pbm
has out "No findings."
has '<b>&ü/report.html' 'src="data:image/png;base64,iVBORw0KGgo'
run 1 "${python[@]}" "$examples/driver.py" mirrored right.pbm
has err "in 8192 of 40000 pixels, within 200x64 at 0,0: it is only mirrored left to right"

# What it leaves is for the other verbs.
expect 0 decode mirrored/trace.vcd --json
json '.findings == [] and .panel == "GDEH0154D67" and (.commands | length) == 9'
