#!/bin/bash
# Debian's python3-spidev, gpiod tools and pyftdi drive a panel through an installed `emulate`.
# shellcheck source=tests/cli/installed.sh
source "$TEST_SOURCE_DIR/tests/cli/installed.sh"

/usr/bin/python3 -c 'import spidev, pyftdi' 2>/dev/null || skip "it needs python3-spidev and pyftdi"
command -v gpioset >/dev/null || skip "gpiod is not installed"

# An SSD1680's RAM has 16 bytes a row. The picture has no symmetry.
cat >picture.py <<'PYTHON'
rows = [bytes(255 * (x > y // 20 and y % 50 > 9) for x in range(16)) for y in range(250)]
setup = [(0x01, b"\xf9\0\0"), (0x11, b"\x03"), (0x44, b"\0\x0f"), (0x45, b"\0\0\xf9\0"),
         (0x18, b"\x80"), (0x24, b"".join(rows)), (0x22, b"\xf7"), (0x20, b"")]
if __name__ == "__main__":
    open("wanted.pbm", "wb").write(b"P4 122 250\n" + bytes(255 - each for each in b"".join(rows)))
    for opcode, data in setup:
        print(f"{opcode:02x}", data.hex())
PYTHON
/usr/bin/python3 picture.py >commands

cat >driver.sh <<'SCRIPT'
set -e
if gpioset --version | grep -q ' v1\.'; then
    pin() { gpioset "$chip" "$1=$2"; }
    busy() { gpioget "$chip" 24; }
    await_fall() { gpiomon --falling-edge --num-events=1 "$chip" 24; }
else
    pin() { gpioset --toggle 0 --chip "$chip" "$1=$2"; }
    busy() { gpioget --numeric --chip "$chip" 24; }
    await_fall() { gpiomon --edges falling --num-events 1 --chip "$chip" 24; }
fi
spi() {
    /usr/bin/python3 -I -c 'import spidev, sys
spi = spidev.SpiDev(0, 0)
spi.max_speed_hz = 4000000
spi.writebytes2(bytes.fromhex(sys.argv[1]))' "$1"
}
chip=$(gpiodetect | awk '/pinctrl-/ { print $1; exit }')
pin 18 1 && pin 17 0 && sleep 0.01 && pin 17 1 && sleep 0.02
pin 25 0 && spi 12
until [ "$(busy)" = 0 ]; do sleep 0.01; done
while read -r opcode data; do
    pin 25 0 && spi "$opcode"
    [ -z "$data" ] || { pin 25 1 && spi "$data"; }
done <commands
await_fall
SCRIPT

cat >driver.py <<'PYTHON'
from picture import setup
from pyftdi_panel import controller, reset, send, wait

reset(0.02)
send(0x12)
wait()
for command in setup:
    send(*command)
wait()
controller.close()
PYTHON

export PYTHONPATH=$TEST_SOURCE_DIR/tests/standin
emulate=(emulate --panel GDEM0213B74 --json --expect wanted.pbm --time-limit 600)
expect 0 "${emulate[@]}" -o ftdi -- /usr/bin/python3 -B driver.py
json '.comparison.same and .findings == [] and .calls.usb > 0 and .calls.device == 0'
expect 0 "${emulate[@]}" -o pi --host pi5 --host-set gpiochip=11 -- sh driver.sh
json '.comparison.same and .findings == [] and .remarks == [] and .calls.usb == 0'
json "(.refreshes | length) == 1 and .refreshes[0].busy_ms == $(jq '.refreshes[0].busy_ms' ftdi/result.json)"
cmp pi/final.png ftdi/final.png || fail "the two routes left different ink"
has pi/report.html "<img"
