#!/bin/bash
# The virtual Raspberry Pi's devices, wires and time.
# shellcheck source=tests/support/cli.sh
source "$TEST_SOURCE_DIR/tests/support/cli.sh"

/usr/bin/python3 -c 'import spidev' 2>/dev/null || skip "python3-spidev is not installed"
here=$TEST_SOURCE_DIR/tests/emulate
export PYTHONPATH=$here
emulate=(emulate --panel GDEW0213Z16 --json --time-limit 600)
python=(/usr/bin/python3 -B)

# driving STATUS CODE OPTION...: runs Python that has made a `panel`.
driving() {
    expect "$1" "${emulate[@]}" "${@:3}" -- "${python[@]}" -c "from pi import *; panel = Panel()
$2"
}
finds() { json "any(.findings[]; .rule == \"$1\" and .severity == \"$2\")"; }

for host in pi4 pi5; do
    expect 0 "${emulate[@]}" --host $host --expect black -- "${python[@]}" "$here/kernel.py" $host
    json "(.refreshes[0].busy_ms - $(cat err) | fabs) < 0.1 and .findings == []"
    json 'all(.remarks[]; .kind != "violation")'
done

# Each way ends with the refresh, and no later than its own pause. In real time they take minutes.
expect 0 "${emulate[@]}" -- "${python[@]}" "$here/waits.py"
busy=$(jq '.refreshes[1].busy_ms' out)
json "length == 13 and all(. > $busy - 1)" err
json "del(.threads, .asyncio, .sleep) | all(. < $busy + 5)" err
json ".sleep < $busy + 11 and .asyncio < $busy + 60 and .threads < $busy + 3000" err
json '.commands < 5000' out

# The clock does not jump to an edge while a parent collects its child.
driving 0 "import subprocess; panel.start(); panel.wait()
for _ in range(100):
    panel.busy.close(); panel.busy = Line(BUSY, INPUT | RISING); panel.send(0x12)
    subprocess.run(['sleep', '11']); assert not panel.busy.get(); panel.busy.event()
panel.stop()" --time-limit 2000

# A look at BUSY before each byte of a picture is no wait, and skips no time.
driving 0 "panel.send(0x10); start = time.monotonic()
for _ in range(2756): panel.busy.get(); panel.spi.writebytes([0])
assert time.monotonic() - start < 0.1; panel.start(); panel.wait(); panel.stop()"

# Computing takes no time while no other thread waits, however slow the machine is.
compute='end = time.process_time() + 0.2
while time.process_time() < end: pass'
watch='panel.busy.close(); panel.busy = Line(BUSY, INPUT | RISING); panel.send(0x04)'
driving 0 "$watch; $compute
assert not panel.busy.get(); panel.wait(); panel.stop()"
driving 0 "import threading; $watch
watcher = threading.Thread(target=panel.busy.event); watcher.start()
while watcher.is_alive(): pass
panel.stop()"

# Only the transfers of an ioctl are rounded up.
driving 0 'spidev.SpiDev(0, 1).writebytes(bytes(200)); panel.stop()' --host-set bufsiz=200

# The edge that ended the power-on is still queued when the refresh begins.
edges="panel.busy.close(); panel.busy = Line(BUSY, INPUT | RISING); panel.start(); panel.busy.event()"
driving 1 "$edges; panel.stop()"
finds stale-busy-edge warning
driving 0 "$edges; panel.wait(); panel.stop()"
json '.findings == []'

# The status register has BUSY's level in its lowest bit, and here 0 in its highest.
status='panel.send(0x71); panel.spi.max_speed_hz = 500000'
driving 0 "$status; panel.spi.threewire = True; print(panel.spi.readbytes(1)[0] & 0x81)"
json '. == 1' err
driving 0 "$status; print(panel.spi.xfer2([255])[0] & 0x81)" --host pi5 --host-set sda=miso
json '. == 1' err
driving 0 "$status; panel.spi.threewire = True; print(panel.spi.readbytes(1))" \
    --host-set sda=write-only
json '. == [0]' err

show='panel.start(); panel.wait(); panel.stop()'
driving 0 "panel.spi.mode = 3; $show" --expect black
driving 1 "panel.spi.mode = 1; $show" --expect black
json 'any(.remarks[]; .message | contains("rising edge"))'
driving 0 "def send(opcode, data=b''):
    panel.spi.writebytes2(struct.pack(f'{1 + len(data)}H', opcode, *(256 | each for each in data)))
panel.send = send; panel.dc.set(0); panel.spi.bits_per_word = 9; $show" --host pi5 --spi 3 \
    --expect black

driving 1 'panel.power.set(0); panel.send(0x04)'
finds power-pin-low error
driving 0 "panel.power.close(); $show" --host-set released=input
finds power-pin-undriven warning
driving 1 "$show" --board adafruit --time-limit 1
finds dc-undriven error
driving 1 'panel.send(0x04)' --host-set cs=gpio
finds panel-not-selected warning
driving 1 'clock = Line(11, OUTPUT, 0); clock.set(1); time.sleep(1000)'
has out 'pass --host-set cs=gpio'
driving 0 "select = Line(8, OUTPUT, 0); $show" --host-set cs=gpio --expect black
driving 1 'panel.start(); panel.wait()'
finds high-voltage-left-on error

for fault in spi=off:FileNotFoundError access=denied:PermissionError "taken=25:resource busy" \
    gpiochip=11:"Invalid argument" "fail_at=2:Input/output" interrupt_at=12:KeyboardInterrupt; do
    driving 1 "$show" --host-set "${fault%%:*}"
    has err "${fault#*:}"
done
driving 1 "$show" --host-set fail_from=3
json '.calls | .device == 3 and .open == 2 and .ioctl == 1'
