#!/bin/bash
# Questions and progress, with and without a terminal.
# shellcheck source=tests/support/cli.sh
source "$TEST_SOURCE_DIR/tests/support/cli.sh"

# typing PROMPT KEYS SCRIPT [OPTION...]
typing() {
    TERM=xterm /usr/bin/python3 "$TEST_SOURCE_DIR/tests/cli/on_terminal.py" "$1" "$2" \
        "$EPDLAB" run "${@:3}" >out
}

echo 'print("got " .. tostring(require("epdlab").ask("Serial?")))' >ask.lua
typing "Serial? " $'A17\n' ask.lua
has out "got A17"
has out "status 0"
typing "Serial? " $'\004' ask.lua
has out "got nil"
typing "Serial? " $'\003' ask.lua
has out "status -2"
lacks out "got"

# A pipe is nobody: `yes` cannot answer for the operator.
"$EPDLAB" run ask.lua <<<yes >out
has out "got nil"

cat >slow.lua <<'LUA'
local epd = require "epdlab"
for _ in epd.progress({ 1, 2, 3 }, "steps\27]0;") do
  epd.sleep(0.12)
end
print("\27[2Jdone")
LUA
typing "" "" slow.lua
grep -qE '\[#{6} {14}\] 1/3, [0-9]+ s left  steps\\x1b' out || fail "no progress bar"
has out $'\r\e[K\\x1b[2Jdone'
expect 0 run slow.lua
[[ ! -s err ]] || fail "progress showed without a terminal"
has out $'\e[2Jdone'

# A soak within a step has a bar of its own, after which the loop's is back with its estimate.
cat >soaks.lua <<'LUA'
local epd = require "epdlab"
for celsius in epd.progress({ 10, 20 }, "temperatures") do
  epd.chamber():go_to(celsius)
  os.execute("sleep 0.2")
end
LUA
typing "" "" soaks.lua --sim --panel GDEW0102I4FC
grep -qE '1/2, [0-9]+ s left  temperatures' out || fail "a soak lost the time that is left"
