#!/bin/bash
# Programs, Lua files and people as meters and chambers; and a calibration's life.
# shellcheck source=tests/support/cli.sh
source "$TEST_SOURCE_DIR/tests/support/cli.sh"
export XDG_STATE_HOME=$PWD/state

# program NAME, with its text on standard input
program() {
    { echo '#!/bin/sh' && cat; } >"$1"
    chmod +x "$1"
}

# talk STATUS ARGUMENT..., with converse.py's steps on standard input
talk() {
    /usr/bin/python3 "$TEST_SOURCE_DIR/tests/cli/converse.py" "$EPDLAB" "${@:2}" >out
    has out "status $1 with 0 left"
}

program say <<'SH'
echo "warming up for 5 s" >&2
printf '%s\n' "$@" >arguments
cat
echo "$1"
SH
expect 0 meter read --json --meter "command:./say 18,42 'two words' ;ls *"
json '.reflectance_pct == 18.42 and (.l_star | round) == 50 and .a_star == null'
[[ $(paste -sd'|' arguments) == '18,42|two words|;ls|*' ]] || fail "the arguments changed"

expect 3 meter read --meter "command:./say busy"
has err "./say printed 'busy'"
program broken <<<'echo 35; echo "no such port" >&2; exit 4'
expect 3 meter read --meter command:./broken
has err "status 4 (no such port)"
expect 3 meter read --meter "command:yes 35"
has err "over 64 KiB"
expect 3 meter read --meter command:./absent
expect 2 meter read --meter "command:./say 'open"
expect 2 meter read
program stuck <<'SH'
echo $$ >pid
kill -INT $PPID
exec sleep 100
SH
expect 130 meter read --meter command:./stuck
! kill -0 "$(cat pid)" 2>/dev/null || fail "an interrupt left the program running"

expect 3 meter read --meter manual
has err "nobody can answer"
talk 0 meter read --meter manual <<STEPS
Reading => 3O\n
is not a number => 
Reading => $(printf '3%300s5' '')\n
over 250 bytes => 
Reading => 35,5\n
STEPS
has out "reflectance 35.50 %"

# A sensor that gives 100 in the dark and 20 counts for each per cent. Each reading takes a line.
program sensor <<'SH'
echo "raw=$(head -n 1 queue)"
sed -i 1d queue
SH
raw=(--meter command:./sensor)
calibrate() {
    printf '%s\n' 0 "$2" "$2" "$2" "$2" "$3" "$3" "$3" "$3" >queue
    talk "$1" meter calibrate "${raw[@]}" "${@:4}"
}
reading() {
    echo 800 >queue
    expect "$1" meter read --json "${raw[@]}" "${@:2}"
}
both='white tile, then => \n
light trap => \n'
back='back on the panel => \n'

reading 3
has err "has no calibration"
calibrate 3 100 1900 --tile 90 <<<"$both"
has out "not clearly above the dark"
[[ ! -e state ]] || fail "an implausible calibration was saved"
calibrate 0 1900 100 <<STEPS
X Y Z: => 0.9\n
X Y Z: => 90\n
$both
$back
STEPS
reading 0
json '.reflectance_pct == 35 and .calibration.tile.y == 90'
file=$(jq -r .calibration.file out)

cp "$file" other.cal
expect 2 meter read --meter "command:./say raw=5" --calibration other.cal
has err "is the calibration of meter command:./sensor"
sed 's/date = "[0-9]*/date = "2001/' "$file" >other.cal
reading 3 --calibration other.cal
has err "expired"
sed 's/date = "[0-9]*/date = "2199/' "$file" >other.cal
reading 3 --calibration other.cal
has err "future"
sed 's/format = 1/format = 2/' "$file" >other.cal
reading 2 --calibration other.cal

calibrate 0 1909 0 --check <<<"${both%%$'\n'*}"$'\n'"$back"
has out "drift of +0.50 %"
calibrate 1 1846 0 --check <<<"${both%%$'\n'*}"$'\n'"$back"
has out "drift of -3.00 %"
reading 3
has err "has drifted"
calibrate 0 1846 100 <<<"$both"$'\n'"$back"
reading 0
json '.reflectance_pct == 36.082'

# A station's files lie beside it, wherever it is used from.
mkdir "my bench"
echo 'return { name = "mine", read = function() return 40, 42, 33 end }' >"my bench/meter.lua"
echo 'return { format = 1, meter = "lua:meter.lua" }' >"my bench/a.station"
expect 0 meter read --json --station "my bench/a.station"
json '.cie_z == 33 and .meter == "lua:mine"'
cp say "my bench/tell"
echo 'return { format = 1, meter = "command:./tell 12" }' >"my bench/a.station"
expect 0 meter read --station "my bench/a.station"
has out "reflectance 12.00"
"$EPDLAB" shell --meter "lua:my bench/meter.lua" <<<'meter:read().cie_y' >out
has out 42
echo 'return require("epdlab").meter()' >loop.lua
expect 2 meter read --meter lua:loop.lua
echo 'return 3' >three.lua
expect 2 meter read --meter lua:three.lua
has err "must return a function"

sim=(--sim --panel GDEW0102I4FC)
expect 0 meter read --contrast --json "${sim[@]}"
json '(.contrast - .white.reflectance_pct / .black.reflectance_pct | fabs) < 0.01 and .contrast > 5'

echo 'print(require("epdlab").chamber():go_to(-7.5))' >cold.lua
expect 0 run cold.lua "${sim[@]}" --chamber "command:./say --set"
[[ $(paste -sd' ' arguments) == '--set -7.5' ]] || fail "the temperature is not last"
expect 0 run cold.lua "${sim[@]}" --chamber "command:./say {} C"
[[ $(paste -sd' ' arguments) == '-7.5 C' ]] || fail "the temperature is not in its place"
expect 3 run cold.lua "${sim[@]}" --chamber command:./broken
echo 'return function(celsius) print("oven", celsius) end' >oven.lua
expect 0 run cold.lua --sim --panel SW0213E --chamber lua:oven.lua
has out $'oven\t-7.5'
has out nil
has err "no temperature sensor"
expect 3 run cold.lua "${sim[@]}" --chamber prompt
has err "nobody can answer"
talk 0 run cold.lua "${sim[@]}" --chamber prompt <<<'Set the chamber to -7.5 C => \n'
expect 2 run cold.lua "${sim[@]}" --chamber fridge
