#!/bin/bash
# shellcheck source=tests/support/cli.sh
source "$TEST_SOURCE_DIR/tests/support/cli.sh"

export XDG_STATE_HOME=$scratch/state HOME=$scratch TERM=xterm
bench=(--sim --panel GDEW0102I4FC)

# piped STATUS: runs the statements on standard input.
piped() {
    local status=0
    "$EPDLAB" shell "${bench[@]}" >out 2>err || status=$?
    [[ $status == "$1" ]] || fail "the shell gave status $status, not $1"
}

piped 0 <<'LUA'
local sum, log <close> = 40 +
  2
sum, nil, "text"
t = { 1, "\0", b = { true }, [9] = 0.5 }; t.t = t
t
for i = 1, 2 do -- a comment
  print("line " .. i)
end
help panel:show
panel:temperature()
LUA
has out $'42\tnil\ttext'
has out '{ 1, "\x00", [9] = 0.5, b = { true }, t = {...} }'
has out "line 2"
has out "panel:show(picture, options)"
lacks out "epdlab>"

printf '\xEF\xBB\xBF1 + 1\r\nepd.fail("no good")\r\nx = = 1\r\n"still " .. "here"' | piped 1
has err "stdin:2: no good"
has err "stdin:3: unexpected symbol"
has out "still here"
echo 'if true then' | piped 2
has err "ended inside a statement"
printf 'os.exit(3)\n"too late"\n' | piped 3
lacks out "too late"
for word in exit quit 'exit()' ' exit '; do
    printf '%s\n"too late"\n' "$word" | piped 0
    lacks out "too late"
done
printf 'error "first"\nexit\n' | piped 2
printf 'exit = 41\nexit\n' | piped 0
has out 41

converse() { /usr/bin/python3 "$TEST_SOURCE_DIR/tests/cli/converse.py" "$@" >out || fail "the shell hung"; }

converse "$EPDLAB" shell "${bench[@]}" <<'STEPS'
epdlab>  => kept = "é" .. 7 * 6\r
epdlab>  => panel:power_o\t
power_off => n() print("spin" .. "ning") while true do end\r
spinning => \x03
epdlab>  => kept, epd.sim.high_v\t()\r
é42\tfalse\r\nepdlab>  => if true then\r
...>  => \x03
epdlab>  => panel:command("deep_s\t
leep => \x03
epdlab>  => \x1b[A\x1b[A\r
é42\tfalse\r\nepdlab>  => \x04
STEPS
has out "status 0 with 0 left"

# On the stand-in libusb, whose report outlives the program. The first line is from the history.
export EPDLAB_STANDIN_PANEL=GDEW0102I4FC EPDLAB_STANDIN_REPORT=report.json
for ending in '\x04:0' SIGTERM:-15; do
    converse "$TEST_SOURCE_DIR/tests/standin/with-standin" "$EPDLAB" shell --panel GDEW0102I4FC <<STEPS
epdlab>  => \x1b[A
) => \x15panel:power_on() print("power" .. "ed")\r
powered\r\nepdlab>  => ${ending%:*}
STEPS
    has out "status ${ending#*:} with 0 left"
    json '.high_voltage | not' report.json
    rm report.json
done
