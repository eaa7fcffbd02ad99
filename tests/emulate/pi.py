"""GPIO lines through the raw uAPI v2, and a red UC8151 panel on Waveshare's pins."""
import fcntl
import os
import struct
import time

import spidev

RESET, POWER, BUSY, DC = 17, 18, 24, 25
ACTIVE_LOW, INPUT, OUTPUT, RISING, FALLING = 2, 4, 8, 16, 32
GET_LINE, SET_CONFIG, GET_VALUES, SET_VALUES = 0xC250B407, 0xC110B40D, 0xC010B40E, 0xC010B40F


def config(flags, level):
    return struct.pack("QI20xI4xQQ216x", flags, 1, 2, level, 1)


class Line:
    def __init__(self, number, flags, level=0, chip="/dev/gpiochip0", events=0):
        request = bytearray(struct.pack("I252x32s", number, b"test") + config(flags, level)
                            + struct.pack("II24x", 1, events))
        with open(chip, "rb") as file:
            fcntl.ioctl(file, GET_LINE, request)
        self.descriptor, = struct.unpack("i", request[-4:])

    def fileno(self):
        return self.descriptor

    def close(self):
        os.close(self.descriptor)

    def get(self):
        return fcntl.ioctl(self, GET_VALUES, struct.pack("QQ", 0, 1))[0]

    def set(self, level):
        fcntl.ioctl(self, SET_VALUES, struct.pack("QQ", level, 1))

    def event(self):
        """Seconds on the monotonic clock, 1 for rising or 2 for falling, and its number."""
        stamp, kind, _, number = struct.unpack("QIII28x", os.read(self.descriptor, 48))
        return stamp / 1e9, kind, number


class Panel:
    def __init__(self, busy_flags=INPUT):
        self.power, self.reset, self.dc = (Line(each, OUTPUT, 1) for each in (POWER, RESET, DC))
        self.busy = Line(BUSY, busy_flags)
        self.spi = spidev.SpiDev(0, 0)
        self.spi.max_speed_hz = 2000000
        for level in 0, 1:
            self.reset.set(level)
            time.sleep(0.01)

    def send(self, opcode, data=b""):
        self.dc.set(0)
        self.spi.writebytes([opcode])
        self.dc.set(1)
        if data:
            self.spi.writebytes2(data)

    def wait(self):
        while not self.busy.get():
            time.sleep(0.01)

    def start(self):
        """Starts to show black."""
        self.send(0x06, b"\x17\x17\x17")
        self.send(0x00, b"\x0f")
        self.send(0x61, b"\x68\x00\xd4")
        self.send(0x50, b"\x77")
        self.send(0x04)
        self.wait()
        self.send(0x10, bytes(2756))
        self.send(0x13, b"\xff" * 2756)
        self.send(0x12)

    def stop(self):
        self.send(0x02)
        self.wait()
        self.send(0x07, b"\xa5")


if __name__ == "__main__":
    panel = Panel()
    panel.start()
    panel.wait()
    panel.stop()
