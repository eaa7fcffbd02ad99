#!/bin/bash
# However the program ends, the stand-in's panel has its high voltage off.
# shellcheck source=tests/cli/installed.sh
source "$TEST_SOURCE_DIR/tests/cli/installed.sh"

use_standin
ulimit -c 0

# script NAME ENDING: a script that turns the high voltage on, and says so in the file ready.
script() {
    cat >"$1.lua" <<LUA
local panel = require("epdlab").panel()
panel:power_on()
io.open("ready", "w"):close()
$2
LUA
}
script spin 'while true do end'
script refresh 'while true do panel:show("black", { keep_power = true }) end'
script broken 'error("broken")'
script chatter 'while true do print("a line") end'

left_off() {
    [[ -e ready ]] || fail "the high voltage never came on"
    json '.kernel_driver and (.high_voltage or .vpp | not)' report.json
    rm ready report.json
}

# stopped_by SIGNAL SCRIPT
stopped_by() {
    local status=0
    "$EPDLAB" run "$2.lua" --panel "$panel" --json >out 2>err </dev/null &
    local program=$!
    until [[ -e ready ]]; do
        kill -0 $program 2>/dev/null || fail "$2.lua ended early"
        sleep 0.02
    done
    sleep 0.1
    kill -s "$1" $program
    wait $program 2>/dev/null || status=$?
    [[ $status == $((128 + $(kill -l "$1"))) ]] || fail "SIG$1 gave status $status"
    json '.error.status == "interrupted"'
    left_off
}

for panel in GDEW0213Z16 GDEH0213D30LT; do
    export EPDLAB_STANDIN_PANEL=$panel
    stopped_by INT spin
    stopped_by TERM refresh
    expect 2 run broken.lua --panel $panel
    has err "broken.lua:4"
    left_off
done
EPDLAB_STANDIN_SET=realtime=1 stopped_by INT refresh
stopped_by QUIT spin
# nohup rightly keeps SIGHUP from the program.
[[ $(trap -p HUP) ]] || stopped_by HUP spin

status=0
"$EPDLAB" run chatter.lua --panel "$panel" 2>err | head -n 1 >out || status=$?
[[ $status == 3 ]] || fail "a closed pipe gave status $status"
has err "cannot write to standard output"
left_off

status=0
# The limit is for the program alone: the stand-in's shared memory is a larger file.
"$TEST_SOURCE_DIR/tests/standin/with-standin" prlimit --fsize=16384 \
    "$installed" run chatter.lua --panel "$panel" >out 2>err || status=$?
[[ $status == 3 ]] || fail "a limit on file size gave status $status"
left_off
