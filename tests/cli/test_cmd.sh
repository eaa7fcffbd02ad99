#!/bin/bash
# The verbs cmd and chip. Expected bytes are the datasheets'.
# shellcheck source=tests/support/cli.sh
source "$TEST_SOURCE_DIR/tests/support/cli.sh"

uc=(--sim --panel GDEW0213Z16)
ssd=(--sim --panel WAA0213)

expect 0 chip list --json
json 'length == 15'
expect 0 chip commands IL0373 --json
json 'any(.opcode == 130 and .name == "vcom")'
expect 0 chip commands uc8151 vdcs
has out "-3 to -0.1 V in steps of 0.05"
expect 2 chip commands ssd1680 vcmo
has err "did you mean vcom?"

expect 0 cmd vcom vcom=-1.35 "then" VDCS VCOM_V=-3V THEN 0x82 "then" 82 0x19 "${uc[@]}" --json
json '[.commands[].sent] == [[25], [58], [0], [25]] and .commands[3].fields.vcom_v == -1.35'
expect 0 cmd 01 2701,0 "${ssd[@]}"
has out "27 01 00"
has out "gates = 296"

# Nothing is sent if a later command is wrong.
expect 2 cmd power_on "then" vcom vcom=-1.37 "${uc[@]}"
has err "the nearest are -1.4 and -1.35 V"
lacks out power_on
expect 2 cmd vcom vcom=-1 19 "${uc[@]}"
expect 2 cmd vcom 190 "${uc[@]}"
expect 2 cmd vcom "then" "${uc[@]}"

expect 0 cmd 40 "${uc[@]}" --sim-set temperature=-12 --spi 3 --json
json '.received[0] == 244 and any(.reply[]; . == -12)'
expect 3 cmd 40 "${uc[@]}" --sim-set fault=sda-open
has err "the data line is open"
lacks out received
expect 0 cmd a0 "then" a2 --count 5 "${uc[@]}" --sim-set otp=blank --json
json '.commands[1] | (.received | length) == 5 and .unmet == []'

# Data stop answers at once, and refreshes afterwards.
plane=$(printf 'FF%.0s' {1..1280})
expect 0 cmd 04 "then" 10 "$plane" "then" 13 "$plane" "then" 11 --sim --panel GDEW0102 --json
json '.commands[3] | .received == [128] and .busy_ms > 100'

expect 0 cmd 14 "then" 22 C0 "then" 20 "then" 14 "then" 99 "${ssd[@]}" --json
json '.commands | .[0].unmet == ["clock", "analog"] and .[2].busy_ms > 0 and .[3].unmet == []'
has err "0x99 is not in this controller's table"

expect 1 cmd a0 "then" a1 "${uc[@]}" --json
has err "--allow-otp"
json '[.commands[].opcode] == [160]'
expect 0 cmd 39 03 "${ssd[@]}" --allow-otp
cat >burn.panel <<'END'
return { format = 1, name = "burn", chip = "ssd1680", width = 122, height = 250,
         setup = { { 0x39, 0x03 } } }
END
expect 1 show white --sim --panel ./burn.panel
has err "internal VPP"
