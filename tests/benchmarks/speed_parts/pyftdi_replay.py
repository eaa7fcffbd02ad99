"""pyftdi_replay.py DECODED COUNT poll|sleep: sends a decoded capture's commands COUNT times, each
one's data in one block write. `sleep` sits out BUSY's known length, which takes no transfer."""
import json
import sys
import time

from pyftdi_panel import BUSY, DC, RESET, controller, gpio, reset, spi

with open(sys.argv[1], encoding="utf-8") as file:
    capture = json.load(file)
# A trace does not show the BUSY of a soft reset that ended during epdlab's fixed wait.
commands = [(bytes([command["opcode"]]), bytes(command["bytes"]),
             command["busy_ms"] or (0 if command["name"] == "soft_reset" else None))
            for command in capture["commands"] if "reply" not in command]
active = BUSY if capture["chip"].startswith("ssd") else 0


def wait(busy_ms):
    if sys.argv[3] == "sleep":
        time.sleep(busy_ms / 1000 + 0.01)
        return
    time.sleep(0.01)
    while gpio.read() & BUSY == active:
        time.sleep(0.01)


def update():
    reset(0.02)
    for opcode, data, busy_ms in commands:
        spi.write(opcode)
        if data:
            gpio.write(RESET | DC)
            spi.write(data)
            gpio.write(RESET)
        if busy_ms is not None:
            wait(busy_ms)


for _ in range(int(sys.argv[2])):
    update()
controller.close()
