#!/bin/bash
# The spidev transport as its users meet it: boards, reads, burns, traces and each fault's cure.
# shellcheck source=tests/bus/on_pi.sh
source "$TEST_SOURCE_DIR/tests/bus/on_pi.sh"

uc=GDEW0102I4FC ssd=GDEH0213D30LT
ws=(--board waveshare)
show=(show checker "${ws[@]}")

# Every board, with and without the kernel's chip select, and buffers that need rounding.
for wiring in "waveshare cs=kernel" "waveshare cs=gpio" "inky cs=gpio" "adafruit cs=kernel"; do
    read -r board cs <<<"$wiring"
    on_pi 0 $uc --board "$board" --host-set "$cs" --expect checker -- \
        show checker --board "$board" --json
    json ".bench == \"sim $board spidev:0.0\" and (.stalled | not)"
    json '.passed and .findings == [] and all(.remarks[]; .kind != "violation")' seen.json
done
for setting in bufsiz=200 bufsiz=65536 gpiochip=13 released=input; do
    on_pi 0 $ssd --host pi5 --host-set $setting --expect checker -- "${show[@]}"
    json '.passed' seen.json
done

# Long reads take many messages, with CS pulsed for one family's OTP and held for the other's RAM.
expect 0 otp read --sim --panel $uc -o sim.bin
for wiring in "pi4 sda=mosi cs=kernel" "pi5 sda=miso cs=gpio" "pi5 sda=miso cs=kernel"; do
    read -r pi sda cs <<<"$wiring"
    host=(--host "$pi" --host-set "$sda" --host-set "$cs" --host-set bufsiz=1000)
    on_pi 0 $uc "${host[@]}" -- otp read "${ws[@]}" -o pi.bin --force
    cmp sim.bin pi.bin || fail "another OTP was read on ${host[*]}"
    was_clean
    on_pi 0 $ssd "${host[@]}" -- check "${ws[@]}" --json
    json '.checks[] | select(.name == "ram") | .verdict == "pass"'
    was_clean
done
on_pi 0 SW0213E-SV01 --host-set sda=miso -- probe "${ws[@]}" --json
json '.chip == "ssd1673"'
on_pi 3 SW0213E-SV01 -- probe "${ws[@]}"
has err "TOUT1"

# No wire that floats, is stuck or echoes passes for an answer.
while IFS='|' read -r options advice; do
    read -ra options <<<"$options"
    on_pi 3 $ssd "${options[@]}" -- temp "${ws[@]}"
    has err "$advice"
    was_clean
done <<'END'
--host pi5|this host cannot read on MOSI
--host-set sda=write-only|nothing answers on MOSI
--sim-set fault=sda-open|1 kOhm
--host pi5 --host-set sda=miso --sim-set fault=sda-open|1 kOhm
--host pi5 --host-set sda=miso --sim-set fault=sda-stuck-low|1 kOhm
END
for verb in check "vcom sense" "lut read -o none.lut" "otp read -o none.bin" "cmd status"; do
    # shellcheck disable=SC2086
    on_pi 3 $uc --host pi5 -- $verb "${ws[@]}"
    has err "wire the panel's SDA to MISO"
    was_clean
done
on_pi 3 $ssd --host pi5 -- probe "${ws[@]}" --json
json '.findings | map(.observed) == ["unreadable", "ok", "unknown"]'
json '.chip == null and (.candidates | all(startswith("ssd")))'
on_pi 0 $ssd --host pi5 -- vcom set -1.5 "${ws[@]}" --json
json '.read_back | not'
on_pi 0 $ssd --sim-set temperature=17 -- temp "${ws[@]}" --json
json '.celsius == 17'

# Without reads or BUSY, one family's set-up must not reach the other's controller.
emulate --panel $ssd --host pi5 --sim-set fault=busy-open -- "$EPDLAB" "${show[@]}" --panel $uc
has err "no UltraChip controller answers"
has err "GPIO 24"

# Burns are refused by every route, and the OTP stays as it was.
cat >burn.lua <<'END'
local epd = require "epdlab"
epd.panel():burn_otp { image = epd.otp.load("starter"), yes = true }
END
blank=(--sim-set otp=blank --sim-set vpp_by_hand=1 --sim-state cells)
expect 0 otp read --sim --panel $uc "${blank[@]}" -o before.bin
for route in "otp burn starter --yes" "run ./burn.lua" "cmd A0 then A1"; do
    # shellcheck disable=SC2086
    on_pi 1 $uc "${blank[@]}" -- $route "${ws[@]}" --allow-otp
    has err "waveshare spidev:0.0 cannot end a burn"
done
on_pi 2 $uc "${blank[@]}" -- station provision meter=no --serial S1 --out lot "${ws[@]}" --allow-otp
has err "cannot end a burn"
on_pi 0 $uc "${blank[@]}" -- otp plan starter "${ws[@]}"
has err "cannot end a burn"
on_pi 1 $ssd -- cmd 30 "${ws[@]}" --allow-otp
has err "cannot end a burn"
expect 0 otp read --sim --panel $uc "${blank[@]}" -o after.bin
cmp before.bin after.bin || fail "the OTP changed"

# A trace holds what the panel took, and the checker runs on it.
for cs in kernel gpio; do
    on_pi 0 $ssd --host-set cs=$cs -o seen -- "${show[@]}" --lut full --trace pi.vcd --watch --force
    has err "watch: 0 findings"
    has pi.vcd "bench: sim waveshare spidev:0.0"
    for trace in pi.vcd seen/trace.vcd; do
        expect 0 decode $trace --json
        jq -c '.commands[] | [.opcode, .bytes, .reply]' out >"${trace##*/}.txt"
        json "[.commands[].busy_ms] | max - $(jq '.refreshes[0].busy_ms' seen.json) | fabs < 0.2"
    done
    cmp pi.vcd.txt trace.vcd.txt || fail "the trace differs from what the panel took"
done

# A station's own pins; a board file beside it; and the station's tests, which reopen the bus.
cp -r "$TEST_SOURCE_DIR"/tests/formats/samples/0.2.0/{sample.board,pi.station} .
mkdir elsewhere
echo 'return { format = 1, device = "spidev:0.0", pins = { dc = 22, reset = 27, busy = 17 } }' \
    >elsewhere/own.station
on_pi 0 $uc --board inky --expect checker -- show checker --station elsewhere/own.station --json
json '.bench == "sim spidev:0.0"'
json '.passed' seen.json
on_pi 0 $uc --board sample.board --expect checker -- show checker --station pi.station --json
json '.bench == "sim sample spidev:0.0"'
json '.passed' seen.json
on_pi 0 $uc -- station incoming meter=no --serial S1 --out lot "${ws[@]}" --json
json '.outcome == "PASS" and .bench == "sim waveshare spidev:0.0"'
"$EPDLAB" report lot -o lot.html --json >out
json '.simulated'
on_pi 3 $uc --host pi5 -- station incoming meter=no --serial S2 --out lot "${ws[@]}" --json
json '.outcome == "ERROR" and (.detail | contains("1 kOhm"))'

# Causes and cures.
while IFS='|' read -r setting cause cure; do
    on_pi 3 $uc --host-set "$setting" -- "${show[@]}" --trace none.vcd
    has err "$cause"
    has err "$cure"
    [[ ! -e none.vcd ]] || fail "a trace of nothing was written"
done <<'END'
spi=off|SPI is switched off|raspi-config
access=denied|no permission|usermod -aG gpio
taken=24|GPIO 24, for busy, is in use by another-program|stop that program
END
# A line in use must not leave the board switched on: the power pin is still an input.
emulate --panel $uc --host-set taken=24 -- sh -c '"$@" || gpioinfo' sh "$EPDLAB" "${show[@]}" --panel $uc
! command -v gpioinfo >/dev/null || grep -q '"GPIO18".*input' out || fail "the power pin was driven"
on_pi 2 $uc -- "${show[@]}" --device spidev:0.1
has err "--device spidev:0.0"
on_pi 3 $uc -- "${show[@]}" --device spidev:3.0
has err "epdlab devices"
on_pi 2 $uc --host pi5 -- "${show[@]}" --device spidev:10.0
has err "boot flash"
echo 'return { format = 1, board = "inky", pins = { dc = 10 } }' >mosi.station
on_pi 2 $uc -- show white --station mosi.station
has err "SPI has GPIO 9 to 11"
echo 'return { format = 1, board = "inky", gpio_chip = "sunxi" }' >other.station
on_pi 3 $uc -- show white --station other.station
has err "pinctrl-bcm2711"

cat >twice.lua <<END
require("epdlab").panel()
os.execute("'$EPDLAB' show white --board waveshare --panel $uc 2>second; '$EPDLAB' devices 2>list")
END
on_pi 0 $uc -- run ./twice.lua "${ws[@]}"
has second "in use by another program"
has list "spidev:0.1: SPI bus 0 is in use"
emulate --panel $uc --host pi5 -- "$EPDLAB" devices --json
json 'map(select(.adapter == "Raspberry Pi 5") | [.device, .problem]) ==
      [["spidev:0.0", null], ["spidev:0.1", null]]'
emulate --panel $uc --host-set spi=off -- "$EPDLAB" devices
has err "SPI is switched off on this Raspberry Pi 4"

# The high voltage is off after each kind of exit, on a board that has no power pin to do it.
# shellcheck disable=SC2016
for ending in 'error("oops")' 'os.exit(0)' 'os.execute("kill -TERM $PPID") epd.sleep(60)' \
    'os.execute("kill -HUP $PPID") epd.sleep(60)' ''; do
    echo "local epd = require 'epdlab' epd.panel():power_on() $ending" >ends.lua
    emulate --panel $uc --board inky -- "$EPDLAB" run ./ends.lua --board inky --panel $uc
    json '.commands > 0 and (.findings | all(.rule != "high-voltage-left-on"))' seen.json
done
ulimit -c 0
for signal in PWR ILL ABRT; do
    echo "local epd = require 'epdlab' epd.panel():power_on()
        os.execute('kill -$signal \$PPID') epd.sleep(60)" >ends.lua
    emulate --panel $uc --board inky -- "$EPDLAB" run ./ends.lua --board inky --panel $uc
    json '.program.exit_status != 0 and .elapsed_ms < 5000' seen.json
    json '.commands > 0 and (.findings | all(.rule != "high-voltage-left-on"))' seen.json
done
echo "require('epdlab').panel():power_on() os.execute('kill -KILL \$PPID')" >ends.lua
emulate --panel $uc --board inky -- "$EPDLAB" run ./ends.lua --board inky --panel $uc
json '.findings | any(.rule == "high-voltage-left-on")' seen.json
