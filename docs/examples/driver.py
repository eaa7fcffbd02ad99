#!/usr/bin/env python3
"""A small SSD1681 driver on a virtual panel, through ctypes: driver.py [FOLDER [PICTURE]]"""

import ctypes
import os
import sys
from ctypes import Structure, byref, c_bool, c_char, c_char_p, c_int, c_int64, c_size_t, c_void_p

CS, DC, RESET = 0, 1, 2  # epd_sim_pin
ENDED, FAILED = 0, 1  # epd_driver_end
OTHERS = ("others", c_void_p * 32)  # room for a struct's other members, whose default is zero


class Error(Structure):
    _fields_ = [("status", c_int), ("message", c_char * 1024)]


class SimConfig(Structure):
    _fields_ = [("profile", c_void_p), OTHERS]


class MonitorOptions(Structure):
    _fields_ = [("out", c_char_p), ("out_mode", c_int), ("expect", c_char_p), OTHERS]


lib = ctypes.CDLL(os.environ.get("EPDLAB_LIBRARY", "libepdlab.so.2"))
for name, result, *arguments in [
    ("epd_profile_load", c_void_p, c_char_p, c_void_p),
    ("epd_profile_free", None, c_void_p),
    ("epd_sim_new", c_void_p, c_void_p, c_void_p),
    ("epd_sim_free", None, c_void_p),
    ("epd_sim_panel_of", c_void_p, c_void_p),
    ("epd_sim_panel_drive", None, c_void_p, c_int, c_int),
    ("epd_sim_panel_transfer", None, c_void_p, c_char_p, c_void_p, c_size_t),
    ("epd_sim_panel_busy_pin", c_bool, c_void_p),
    ("epd_sim_panel_now_ns", c_int64, c_void_p),
    ("epd_sim_panel_wait_until", None, c_void_p, c_int64),
    ("epd_monitor_new", c_void_p, c_void_p, c_void_p, c_void_p, c_void_p, c_void_p),
    ("epd_monitor_finish", c_int, c_void_p, c_int, c_void_p),
    ("epd_monitor_summary", c_char_p, c_void_p),
    ("epd_monitor_verdict", c_int, c_void_p, c_void_p),
    ("epd_monitor_free", None, c_void_p),
]:
    getattr(lib, name).restype = result
    getattr(lib, name).argtypes = arguments


class Panel:
    """The hardware layer. Leaving its `with` block prints the result, and exits if that is bad."""

    def __init__(self, name, out=None, expect=None):
        self.error = Error()
        self.profile = self.make(lib.epd_profile_load, name.encode())
        self.sim = self.make(lib.epd_sim_new, byref(SimConfig(self.profile)))
        out, expect = (path and os.fsencode(path) for path in (out, expect))
        options = MonitorOptions(out=out, expect=expect)
        self.monitor = self.make(lib.epd_monitor_new, self.sim, self.profile, byref(options), None)
        self.pins = lib.epd_sim_panel_of(self.sim)

    def make(self, function, *arguments):
        return function(*arguments, byref(self.error)) or sys.exit(os.fsdecode(self.error.message))

    def write_pin(self, pin, level):
        lib.epd_sim_panel_drive(self.pins, pin, level)

    def write_spi(self, data):
        lib.epd_sim_panel_transfer(self.pins, bytes(data), None, len(data))

    def read_busy(self):
        return lib.epd_sim_panel_busy_pin(self.pins)

    def sleep_ms(self, ms):
        lib.epd_sim_panel_wait_until(self.pins, lib.epd_sim_panel_now_ns(self.pins) + int(ms * 1e6))

    def __enter__(self):
        return self

    def __exit__(self, raised, *_):
        end = FAILED if raised else ENDED
        status = lib.epd_monitor_finish(self.monitor, end, byref(self.error))
        print(os.fsdecode(lib.epd_monitor_summary(self.monitor)), end="", flush=True)
        status = status or lib.epd_monitor_verdict(self.monitor, byref(self.error))
        lib.epd_monitor_free(self.monitor)
        lib.epd_sim_free(self.sim)
        lib.epd_profile_free(self.profile)
        if status and not raised:
            sys.exit(os.fsdecode(self.error.message))


# From here on, nothing knows that the panel is virtual.


def send(panel, command, data=()):
    panel.write_pin(CS, 0)
    panel.write_pin(DC, 0)
    panel.write_spi([command])
    panel.write_pin(DC, 1)
    panel.write_spi(data)
    panel.write_pin(CS, 1)


def wait(panel):
    while panel.read_busy():
        panel.sleep_ms(10)


def show_corner(panel):
    """A black square of 64 pixels at the top left of 200 x 200."""
    for level in 0, 1:
        panel.write_pin(RESET, level)
        panel.sleep_ms(10)
    wait(panel)
    send(panel, 0x12)  # soft reset
    wait(panel)
    send(panel, 0x01, [199, 0, 0])  # gates
    send(panel, 0x44, [0, 24])  # the window's columns
    send(panel, 0x45, [0, 0, 199, 0])  # and rows
    send(panel, 0x18, [0x80])  # the internal sensor
    send(panel, 0x24, [0 if x < 8 and y < 64 else 0xFF for y in range(200) for x in range(25)])
    send(panel, 0x22, [0xF7])  # power on, refresh from OTP, power off
    send(panel, 0x20)
    wait(panel)
    send(panel, 0x10, [0x01])  # deep sleep


if __name__ == "__main__":
    with Panel("GDEH0154D67", *sys.argv[1:3]) as virtual:
        show_corner(virtual)
