"""spidev_replay.py COMMANDS edge|poll [PICTURE]: sends an UltraChip controller's commands through
python3-spidev and python3-libgpiod, each one's data in one block write. With PICTURE, Pillow makes
the new plane from that file, as in the makers' drivers; without, it is ready among the commands."""
import marshal
import sys
import time

import gpiod
import spidev

NEW_PLANE = 0x13

with open(sys.argv[1], "rb") as file:
    commands = marshal.load(file)
if sys.argv[3:]:
    from PIL import Image
    plane = Image.open(sys.argv[3]).convert("1").tobytes()
    commands = [(code, plane if code == NEW_PLANE else data, waits)
                for code, data, waits in commands]

chip = gpiod.Chip("/dev/gpiochip0", gpiod.Chip.OPEN_BY_PATH)
power, reset, dc, busy = (chip.get_line(number) for number in (18, 17, 25, 24))
for line in power, reset, dc:
    line.request("replay", gpiod.LINE_REQ_DIR_OUT, default_vals=[1])
by_edge = sys.argv[2] == "edge"
busy.request("replay", gpiod.LINE_REQ_EV_RISING_EDGE if by_edge else gpiod.LINE_REQ_DIR_IN)
spi = spidev.SpiDev(0, 0)
spi.max_speed_hz = 4000000

time.sleep(0.02)
reset.set_value(0)
time.sleep(0.002)
reset.set_value(1)
time.sleep(0.02)
if by_edge and busy.event_wait():
    busy.event_read()
for code, data, waits in commands:
    dc.set_value(0)
    spi.writebytes([code])
    if data:
        dc.set_value(1)
        spi.writebytes2(data)
    if waits and by_edge:
        busy.event_read()
    while waits and not by_edge:
        time.sleep(0.01)
        waits = not busy.get_value()
