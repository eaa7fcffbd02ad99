#!/bin/bash
# The command in every kind of report runs, from another folder, and repeats the same experiment.
# shellcheck source=tests/support/cli.sh
source "$TEST_SOURCE_DIR/tests/support/cli.sh"

PATH=$(dirname "$EPDLAB"):$PATH
home="$scratch/Jo's \"lab\" & \$HOME"
mkdir "$home" "$home/my panels" elsewhere
cd "$home"
panel="my panels/2.9\" <b>it's \`x\` é.panel"
echo 'return { format = 1, name = "MINE", chip = "ssd1680", width = 16, height = 96 }' >"$panel"
mine=(--sim --panel "$panel" --sim-set swing_ms=150)

command_in() {
    sed -n 's|.*<pre>\(.*\)</pre>.*|\1|p' "$1" |
        sed 's/&quot;/"/g; s/&lt;/</g; s/&gt;/>/g; s/&amp;/\&/g'
}

# repeats FOLDER AGAIN: runs the report's command, which must leave the same record in AGAIN.
repeats() {
    local same='[.script, .profile, .waveforms, .checks, .rows, (.settings | del(.lut))]'
    expect 0 report "$1" -o page.html --force
    (cd "$scratch/elsewhere" && sh -c "$(command_in "$home/page.html")") >out 2>err </dev/null ||
        fail "this does not run: $(command_in page.html)"
    [[ $(jq -c "$same" "$1"/*.json) == "$(jq -c "$same" "$1/$2"/*.json)" ]] ||
        fail "this is another run: $(command_in page.html)"
}

expect 0 lut tune grey "${mine[@]}" -o "a grey.lut"
repeats "a grey-tune" again-tune
cmp "a grey.lut" "a grey-tune/again.lut"
expect 0 lut tune fast temperatures=0,25 contrast=9 "${mine[@]}" --vcom -1.2 -o r.otp --force
repeats r-tune again-tune

count=0
while IFS='|' read -ra words; do
    expect 0 run "${words[@]}" "${mine[@]}" --out "run $((++count))"
    repeats "run $count" again
done <<'RUNS'
characterize|frames=|--lut|a grey.lut
response|pulse_ms=40,200|volts=10|--meter|none
temperature|set_c=10,25|--spi|3
vcom|from=-2|to=-0.6|step=0.2
ghosting|updates=2|fast=a grey.lut
bistability|readings=1|hours=1|--temperature|-5
endurance|cycles=2|--keep-interval|--waive|controller|--vpp-late
compare|repeats=2|a=./a grey.lut|b=otp
RUNS
repeats "run 1" again2
json '.settings | .waive == ["controller"] and .vpp_late' "run 7/again/endurance.json"

# The user's own script, under a shipped one's name, with files of its own.
mkdir "my scripts"
cat >"my scripts/tune.lua" <<'LUA'
local epd = require "epdlab"
local args, wave = epd.args { label = "none", list = { "a,b" } }, epd.wave.load("a grey.lut")
assert(args.label == "" and args.list[1] == "a,b")
local recorder <close> = require("epdlab.recorder").new("own.csv", epd.panel(), epd.meter())
recorder:step(1, function() recorder:round_trip("trip", wave) end)
recorder:finish()
LUA
echo 'return function() return 30 end' >meter.lua
expect 0 run "my scripts/tune.lua" label= "${mine[@]}" --meter lua:meter.lua --out own
repeats own again

# A record of release 0.1.0 has no command of its own.
expect 0 lut tune fast --sim --panel GDEW0102I4FC -o old.lut
jq 'del(.command, .folder)' old-tune/tune.json >old.json && mv old.json old-tune/tune.json
repeats old-tune again-tune
jq 'del(.command, .folder)' "run 4/vcom.json" >old.json && mv old.json "run 4/vcom.json"
expect 0 report "run 4" -o page.html --force
has page.html "Put the profile's path in place of PROFILE"
