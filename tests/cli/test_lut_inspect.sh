#!/bin/bash
# lut info, show, plot and diff, as a user meets them.
# shellcheck source=tests/support/cli.sh
source "$TEST_SOURCE_DIR/tests/support/cli.sh"

cat >a.lut <<'LUT'
return { format = 1, chip = "uc8151", kind = "absolute", colours = "bw", frame_hz = 50,
  source_high_v = 10, source_low_v = -10,
  groups = { { frames = { 10, 30, 8 }, black = "-+0", white = "+-0", vcom = "00z" } } }
LUT
sed 's/10, 30/12, 28/' a.lut >b.lut

expect 0 lut info a.lut --json
json '.frames == 48 and .busy_ms == 1000 and .busy_ms_reason == null and .rows[0].net_vs == 4'
json '.assumptions | any(contains("floating"))'

COLUMNS=60 LC_ALL=C.UTF-8 expect 0 lut show a.lut
has out "z floating"
! LC_ALL=C grep -q '[^ -~]' out || fail "piped output is not plain ASCII"
[[ $(grep -m 1 '^black ' out | wc -L) == 60 ]] || fail "the timeline is not 60 wide"

show_on_terminal() {
    env -u NO_COLOR TERM=xterm "$@" python3 "$TEST_SOURCE_DIR/tests/cli/on_terminal.py" "" "" \
        "$EPDLAB" lut show a.lut >out
}
show_on_terminal LC_ALL=C.UTF-8
has out $'\e[33m▀'
show_on_terminal LC_ALL=C NO_COLOR=1
has out "--++"
lacks out $'\e'

expect 0 lut plot a.lut -o a.PNG
[[ $(head -c 4 a.PNG) == $'\x89PNG' ]] || fail "not a PNG"
expect 0 lut plot a.lut -o a.svg --title $'<&\x01\xe9'
python3 -c 'import xml.dom.minidom as x; x.parse("a.svg")'
expect 2 lut plot a.lut -o a.svg
expect 2 lut plot a.lut

expect 0 lut diff a.lut a.lut
has out "the same drive"
expect 1 lut diff a.lut b.lut --json
json '.same == false and (.differences[0] | .row == "black" and .first_ms == 200 and .for_ms == 40)'
json '.rails[0] | .row == "black" and .a == {high: 600, low: 200, red: 0} and .b.low == 240'
expect 1 lut diff a.lut b.lut
has out "white: ms on each rail: high 200 -> 240, low 600 -> 560"
expect 2 lut diff a.lut missing.lut

# This panel's set-up has the gates at 19 V, so the controller's reset value would be untrue.
expect 0 lut info full --panel GDEH0213 --json
json '.rails.gate_v == null'
expect 0 lut edit full --panel GDEH0213 --set gate_v=18 -o gate.lut
expect 0 lut info gate.lut --json
json '.rails.gate_v == 18'
expect 1 lut diff full gate.lut --panel GDEH0213
has out "gate_v: the panel's own -> 18"

expect 1 lut diff a.lut "$TEST_SOURCE_DIR/lut/GDEH0213D30LT/fast.lut" --chip uc8151
has out "kind: absolute -> differential"

python3 - >driver.c <<'PY'
for name, frames in ("lut_long", 20), ("lut_short", 15):
    table = [0x40] + [0] * 6 + [0x80] + [0] * 27 + [frames] + [0] * 34
    print("const unsigned char %s[] = {%s};" % (name, ", ".join(map(hex, table))))
PY
expect 1 lut diff driver.c driver.c --chip ssd1675 --array lut_long --array-b lut_short
has out "frames: 20 -> 15"
sed 's/0xf,/FRAMES,/' driver.c >open.c
expect 1 lut diff driver.c open.c --array lut_short --chip ssd1675 --define FRAMES=12
has out "frames: 15 -> 12"
