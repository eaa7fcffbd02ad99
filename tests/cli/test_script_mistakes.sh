#!/usr/bin/env bash
# What a script's author is told of a misspelt field, a crash, and a dot in place of a colon.
# shellcheck source=tests/support/cli.sh
source "$(dirname "${BASH_SOURCE[0]}")/../support/cli.sh"

# script STATUS OPTION...: runs standard input as my.lua, from its second line.
script() {
    { echo 'local epd = require "epdlab"; local panel, meter = epd.panel(), epd.meter()' && cat; } >my.lua
    expect "$1" run my.lua --sim --panel GDEW0102I4FC "${@:2}"
}

echo 'frames,L_star
1,' >log.csv
while read -r right wrong result; do
    script 0 --meter none --force <<<"local result = $result
for _ = 1, 3 do assert(result.$wrong == nil) end
local _ = result.$right"
    has err "my.lua:3: there is no field $wrong, so it is nil: did you mean $right?"
    [[ $(grep -c "no field" err) == 1 ]] || fail "$result warns more than once"
done <<'FIELDS'
l_star lstar meter:read()
reflectance_pct reflectance meter:read()
busy_ms busyms panel:show("white")
bytes_out bytesout panel:show("white").usb
max mx panel.profile.contrast
volts volt panel:sense_vcom()
verdict verdcit panel:check().checks[1]
chip Chip epd.probe()
frames frame epd.wave.load("full")
frame_hz framehz epd.wave.load("full"):info()
present presnt meter
repeats repeat_s epd.args { repeats = 1 }
l_star lstar (function() local r; epd.read_csv("log.csv", function(row) r = row end); return r end)()
l_star lstar require("epdlab.recorder").new("r.csv", panel, meter):read("test")
contrast contrst require("epdlab.limits").figures {}
checks check require("epdlab.limits").summarise(panel.profile, {})
significant signifcant require("epdlab.stats").interval({ 1, 2 }, 0.9)
FIELDS

# Every annotated field is a right name wherever it belongs, and a result stays a plain table.
script 0 --meter none --json <<'LUA'
local reading, refresh = meter:read(), panel:show("white")
assert(next(reading) == nil and not reading.a_star and not refresh.trace and not refresh.mine)
local summary = require("epdlab.limits").summarise(panel.profile, {})
assert(not summary.checks[1].max and not summary.checks[1].value and not summary.table)
local wave = epd.wave.load("full"):table()
assert(not wave.source_red_v)
local keys = {}
for key in pairs(refresh.usb) do keys[#keys + 1] = key end
assert(#keys == 4)
setmetatable(refresh, { __index = { extra = 1 } })
return { reading = reading, usb = refresh.usb, extra = refresh.extra }
LUA
lacks err "no field"
json '.reading == {} and (.usb | keys) == ["busy_timing", "bytes_out", "reads", "writes"] and .extra == 1'

script 2 <<'LUA'
local function inner(n)
  local sum = n + {}
  return sum
end
local function outer() inner(1) end
outer()
LUA
has err "my.lua:3: attempt to perform arithmetic"
has err "my.lua:6: in function 'outer'"
has err "my.lua:7: in main chunk"
script 2 <<<'local function deep() return 1 + deep() end deep()'
has err "stack overflow"
script 1 <<<'local function judge() epd.fail("too dark") end
judge()'
lacks err traceback

while read -r mark call; do
    script 2 --force <<<"local Recorder = require 'epdlab.recorder'
local log, recorder = epd.csv('c.csv', { 'n' }), Recorder.new('r.csv', panel, meter)
$call"
    has err "my.lua:4"
    if [[ $mark == none ]]; then lacks err "call it with"; else has err "call it with a $mark"; fi
done <<'CALLS'
colon panel.show("white")
colon meter.read()
colon log.row { n = 1 }
colon log.close()
colon recorder.step("a", print)
colon recorder.finish({})
dot epd:sleep(1)
dot epd.wave:pulse { frames = 1 }
none panel:show("no-such-picture")
none recorder.measure(recorder, "a", "no-such-picture")
none epd.sleep({})
CALLS

# A crash before the first row leaves nothing to protect. One row is a result.
recorder='require("epdlab.recorder").new("r.csv", panel, meter)'
script 2 --out retry <<<"epd.csv('c.csv', { 'n' }); $recorder; error 'early'"
script 2 --out retry <<<"local open = epd.csv('c.csv', { 'm' }); $recorder; epd.csv('c.csv', { 'm' })"
has err "exists already"
script 2 --out retry <<<"epd.csv('c.csv', { 'k' }):row { k = 1 }; $recorder:read('a'); error 'late'"
has err late
cp -r retry before
script 2 --out retry <<<"epd.csv('c.csv', { 'k' })"
has err "exists already"
script 2 --out retry <<<"$recorder"
has err "--resume"
diff -r before retry
echo "one line of someone's notes" >retry/notes.csv
script 2 --out retry <<<"epd.csv('notes.csv', { 'k' })"
