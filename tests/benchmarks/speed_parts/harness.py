"""Runs and times programs in the current folder, and prints tables."""
import functools
import json
import math
import os
import random
import subprocess
import sys
import time
from collections import namedtuple
from pathlib import Path

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[2]

Run = namedtuple("Run", "wall_ms cpu_ms output")


def stop(message):
    print(f"speed: {message}", file=sys.stderr)
    sys.exit(2)


def run(*command, **variables):
    command = [str(word) for word in command]
    environment = {**os.environ, **variables}
    with open("stdout", "wb") as out, open("stderr", "wb") as err:
        start = time.perf_counter()
        child = subprocess.Popen(command, env=environment, stdin=subprocess.DEVNULL, stdout=out,
                                 stderr=err)
        _, child.returncode, usage = os.wait4(child.pid, 0)
        wall_s = time.perf_counter() - start
    if child.returncode:
        stop(f"{' '.join(command)} failed:\n{Path('stderr').read_text()}")
    return Run(wall_s * 1000, (usage.ru_utime + usage.ru_stime) * 1000, Path("stdout").read_text())


@functools.cache
def photograph(width, height):
    """Smooth shading, red patches and grain, so that dithering leaves few neighbours alike."""
    path, grain = Path(f"photograph-{width}x{height}.ppm"), random.Random(1)
    pixels = bytearray()
    for y in range(height):
        for x in range(width):
            light = 130 + 80 * math.sin(x / 19 + 2 * math.sin(y / 31)) + grain.gauss(0, 12)
            red = 90 * max(0, math.sin(x / 27) * math.cos(y / 23))
            pixels += bytes(max(0, min(255, round(light + tint))) for tint in (red, -red, -red))
    path.write_bytes(b"P6 %d %d 255\n" % (width, height) + pixels)
    return path


class Harness:
    def __init__(self, build):
        self.build, self.program, self.missed = build, build / "bin/epdlab", 0
        self.catalogue = self.json("panels")
        # One for each controller: the one with starter files, or else the largest.
        ranked = sorted(self.catalogue, key=lambda panel: (
            (ROOT / "lut" / panel["name"]).is_dir(), panel["width"] * panel["height"]))
        self.panels = list({panel["chip"]: panel for panel in ranked}.values())

    def photograph(self, name):
        return next(photograph(panel["width"], panel["height"])
                    for panel in self.catalogue if panel["name"] == name)

    def json(self, *arguments):
        return json.loads(run(self.program, *arguments, "--json").output)

    def repeat(self, times, *arguments):
        return [run(self.program, *arguments) for _ in range(times)]

    def with_memory(self, *arguments):
        """A child's peak starts at its parent's size, so a small program must be the parent."""
        result = run("time", "-f", "%M", "-o", "peak", self.program, *arguments)
        return result, int(Path("peak").read_text()) * 1024 / 1e6

    def judge(self, figure, met):
        self.missed += not met
        return figure if met else f"**{figure}, missed**"

    @staticmethod
    def row(*cells):
        print("| " + " | ".join(map(str, cells)) + " |", flush=True)

    def table(self, title, *columns):
        print(f"\n{title}\n")
        self.row(*columns)
        print("|---" * len(columns) + "|")
