"""What Linux's spidev and GPIO drivers answer, as their headers and documents have it."""
import ctypes
import errno
import fcntl
import glob
import os
import select
import stat
import struct
import sys
import time

import spidev

from pi import (ACTIVE_LOW, BUSY, FALLING, GET_LINE, INPUT, OUTPUT, RISING, SET_CONFIG, Line, Panel,
                config)

IS_PI4 = sys.argv[1] == "pi4"


def error_of(action, *arguments):
    try:
        action(*arguments)
    except OSError as error:
        return error.errno
    return 0


def message(count, length):
    data = ctypes.create_string_buffer(length)
    transfers = bytearray(struct.pack("QQI12x", ctypes.addressof(data), 0, length) * count)
    return fcntl.ioctl(other.fileno(), 0x40006B00 | len(transfers) << 16, transfers)


def line_flags_v1(number):
    with open("/dev/gpiochip0", "rb") as chip:
        return [fcntl.ioctl(chip, 0xC048B402, struct.pack("I68x", number))[4] for _ in range(3)]


assert sorted(glob.glob("/dev/spidev*")) == ["/dev/spidev0.0", "/dev/spidev0.1"]
assert "null" in os.listdir("/dev") and stat.S_ISCHR(os.stat("/dev/../dev//spidev0.0").st_mode)
assert os.path.realpath("/dev/gpiochip4") == ("/dev/gpiochip4" if IS_PI4 else "/dev/gpiochip0")
assert open("/sys/module/spidev/parameters/bufsiz").read() == "4096\n"
assert ("Pi 4" if IS_PI4 else "Pi 5") in open("/proc/device-tree/model").read()
with open("/dev/gpiochip0", "rb") as file:
    assert stat.S_ISCHR(os.fstat(file.fileno()).st_mode)
    assert (b"pinctrl-bcm2711" if IS_PI4 else b"pinctrl-rp1") in fcntl.ioctl(file, 0x8044B401,
                                                                             bytes(68))

# Nothing is wired to the second chip select.
other = spidev.SpiDev(0, 1)
assert error_of(setattr, other, "threewire", True) == (0 if IS_PI4 else errno.EINVAL)
assert error_of(other.xfer2, [0]) == (errno.EINVAL if IS_PI4 else 0)
other.threewire = False
assert error_of(setattr, other, "bits_per_word", 9) == (errno.EINVAL if IS_PI4 else 0)
other.bits_per_word = 8
assert error_of(setattr, other, "lsbfirst", True) == errno.EINVAL
fcntl.ioctl(other.fileno(), 0x40016B01, b"\4")  # SPI_CS_HIGH, which a GPIO's polarity overrules
assert fcntl.ioctl(other.fileno(), 0x80016B01, b"\xff") == b"\0"
assert [other.xfer2([255, 255]) for _ in range(3)] == [[0, 0]] * 3
assert message(1, 4096) == 4096 and message(32, 1) == 32
assert error_of(message, 1, 4097) == error_of(message, 33, 1) == errno.EMSGSIZE
assert error_of(os.write, other.fileno(), bytes(4097)) == errno.EMSGSIZE

# Each transfer takes its time on the wire, also those that wait for no reply.
other.max_speed_hz = 100000
start = time.monotonic()
for _ in range(100):
    other.writebytes([0] * 25)
assert 0.2 < time.monotonic() - start < 0.205

with open("/dev/spidev0.1", "rb") as second:
    fcntl.flock(other.fileno(), fcntl.LOCK_EX)
    assert error_of(fcntl.flock, second, fcntl.LOCK_EX | fcntl.LOCK_NB) == errno.EWOULDBLOCK
    other.close()
    fcntl.flock(second, fcntl.LOCK_EX | fcntl.LOCK_NB)

assert [error_of(Line, 8, OUTPUT) for _ in range(3)] == [errno.EBUSY] * 3
assert error_of(Line, 58, INPUT) == error_of(Line, 5, OUTPUT | RISING) == errno.EINVAL
assert Line(4, INPUT).get() == Line(13, INPUT | ACTIVE_LOW).get() == 1 != Line(12, INPUT).get()

# A request that is refused has driven the lines before the one in use.
with open("/dev/gpiochip0", "rb") as file:
    both = struct.pack("II280x", 21, 8) + config(OUTPUT, 1) + struct.pack("I28x", 2)
    assert error_of(fcntl.ioctl, file, GET_LINE, both) == errno.EBUSY
assert Line(21, 0).get() == 1

# A line is held until its last descriptor closes, in any process, and then keeps its level.
line = Line(20, OUTPUT)
for _ in range(3):
    line.set(1)
copy = os.dup(line.fileno())
line.close()
assert error_of(Line, 20, INPUT) == errno.EBUSY and line_flags_v1(20) == [3] * 3
os.close(copy)
assert line_flags_v1(20) == [2] * 3
line = Line(20, 0)
assert line.get() == 1
if os.fork() == 0:
    line.set(0)
    os._exit(0)
os.wait()
assert line.get() == 0
line.set(1)
line.set(1)
fcntl.ioctl(line, SET_CONFIG, config(INPUT, 0))
assert error_of(line.set, 1) == errno.EPERM

# A full queue drops its oldest events.
panel = Panel()
panel.busy.close()
panel.busy = Line(BUSY, INPUT | RISING | FALLING, events=2)
panel.start()
panel.wait()
fall, rise = panel.busy.event(), panel.busy.event()
assert (fall[1:], rise[1:]) == ((2, 3), (1, 4)), (fall, rise)
assert select.select([panel.busy], [], [], 0)[0] == []
os.set_blocking(panel.busy.fileno(), False)
assert error_of(panel.busy.event) == errno.EAGAIN
panel.stop()
print(1000 * (rise[0] - fall[0]))
