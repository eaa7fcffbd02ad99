"""One 800 x 480 update through spidev, beside python3-spidev, both under `emulate`."""
import json
import marshal
import sys
from pathlib import Path

from .harness import HERE, photograph, run, stop

PANEL = "GDEW075T7"
ROUNDS = 25
# The stand-in passes each call on with these. It also makes the waits, which `emulate` counts.
STANDINS_CALLS = {"socket", "connect", "sendmsg", "recvmsg", "recvfrom", "statx", "gettid",
                  "getpid", "ppoll"}


def emulate(harness, *command, options=()):
    return json.loads(run(harness.program, "emulate", "--panel", PANEL, "--json", "--force",
                          *options, "--", *command).output)


def device_calls(seen):
    return sum(seen["calls"][kind] for kind in ("device", "close", "sleep"))


def all_calls(harness, command):
    seen = emulate(harness, "strace", "-c", "-U", "name,calls", "-o", "calls", *command)
    rows = [line.split() for line in Path("calls").read_text().splitlines()]
    return device_calls(seen) + sum(int(count) for name, count in rows if count.isdigit()
                                    and name not in STANDINS_CALLS | {"total"})


def beside_python(harness):
    from PIL import Image
    Image.open(photograph(800, 480)).convert("1").save("picture.png")
    ours = (harness.program, "show", "picture.png", "--board", "waveshare", "--panel", PANEL)
    emulate(harness, *ours, options=("-o", "ours"))
    Path("commands").write_bytes(marshal.dumps([
        (each["opcode"], bytes(each["bytes"]), each["busy_ms"] is not None)
        for each in harness.json("decode", "ours/trace.vcd")["commands"] if "reply" not in each]))

    python = (sys.executable, "-B", HERE / "spidev_replay.py", "commands")
    sides = {"epdlab": ours,
             "Python, waiting for edges": (*python, "edge", "picture.png"),
             "Python, polling each 10 ms": (*python, "poll", "picture.png"),
             "Python, edges, the planes ready": (*python, "edge")}
    for name, command in sides.items():
        seen = emulate(harness, *command, options=("--expect", "picture.png"))
        if not seen["passed"]:
            stop(f"{name} did not show the picture")

    # The sides take turns, so that a slow spell of the machine falls on all alike.
    rounds = [[emulate(harness, *command) for command in sides.values()] for _ in range(ROUNDS)]
    figures = [(all_calls(harness, command), device_calls(runs[0]),
                min(seen["program"]["cpu_ms"] for seen in runs))
               for command, runs in zip(sides.values(), zip(*rounds))]
    harness.table("From a PNG file to an 800 x 480 panel on spidev, start-up included (simulated)",
                  "program", "system calls (target: no fewer than epdlab)",
                  "of those, on devices or to sleep", "CPU time", "against epdlab (target 5x)")
    our_calls, _, our_ms = figures[0]
    for name, (calls, on_devices, cpu_ms) in zip(sides, figures):
        exempt = name == "epdlab"
        harness.row(name, harness.judge(calls, exempt or calls >= our_calls), on_devices,
                    f"{cpu_ms:.1f} ms",
                    harness.judge(f"{cpu_ms / our_ms:.1f}x", exempt or cpu_ms >= 5 * our_ms))
