"""What goes over USB, and what it costs the host, through the stand-in libusb."""
import json
import sys
from collections import namedtuple
from pathlib import Path

from .harness import HERE, ROOT, run, stop

MORE = 40  # an update costs what a run with this many more adds, divided by this
# On a panel of each controller, pyftdi's polls would take half an hour.
COMPARED = ("GDEW0102I4FC", "GDEW0213Z16", "GDEH0213D30LT", "WAA0213A2BNA6NXXX000", "SW0213E-SV01")
PLANES = ("write_old_plane", "write_new_plane")

Cost = namedtuple("Cost", "transfers cpu_ms own_cpu_ms")


def on_standin(harness, panel, *command, **variables):
    result = run(harness.build / "tests/standin/standin_run", *command, EPDLAB_STANDIN_PANEL=panel,
                 EPDLAB_STANDIN_REPORT="standin.json", PYTHONPATH=str(ROOT / "tests/standin"),
                 **variables)
    report = json.loads(Path("standin.json").read_text())
    if report["violations"]:
        stop(f"the virtual {panel} objected to {command[0]}: {report['remarks']}")
    return result, report


def updates(harness, panel, *arguments):
    return (harness.program, "run", HERE / "updates.lua", f"picture={harness.photograph(panel)}",
            *arguments, "--panel", panel, "--json", "--force")


def cost(runs):
    """The least of several runs. epdlab says which of its transfers only timed BUSY."""
    result, report = runs[0]
    timing = [refresh["usb"]["busy_timing"]
              for refresh in json.loads(result.output or "{}").get("refreshes", [])]
    return Cost(report["usb"]["transfers"] - sum(each["writes"] + each["reads"] for each in timing),
                min(result.cpu_ms for result, _ in runs),
                min(result.cpu_ms - report["cpu_ms"] for result, report in runs))


def costs(harness, panel, times, *sides):
    """For each (command, more): a whole program that makes one update, and each further update.
    The runs take turns, so that a slow spell of the machine falls on all alike."""
    commands = [command(count) for command, more in sides for count in (1, 1 + more)]
    rounds = [[on_standin(harness, panel, *command) for command in commands] for _ in range(times)]
    least = [cost(runs) for runs in zip(*rounds)]
    return [(one, Cost(*((total - first) / more for first, total in zip(one, many))))
            for one, many, (_, more) in zip(least[::2], least[1::2], sides)]


def compare(harness, panel):
    def ours(count):
        return updates(harness, panel, f"count={count}", "sleep=true", "--lut", "full")

    def theirs(wait):
        return lambda count: (sys.executable, "-B", HERE / "pyftdi_replay.py", "sent.json", count,
                              wait)

    on_standin(harness, panel, *ours(1), "--trace", "sent.vcd", EPDLAB_STANDIN_PICTURE="ours.png")
    Path("sent.json").write_text(json.dumps(harness.json("decode", "sent.vcd")))
    on_standin(harness, panel, *theirs("sleep")(1), EPDLAB_STANDIN_PICTURE="theirs.png")
    if Path("ours.png").read_bytes() != Path("theirs.png").read_bytes():
        stop(f"pyftdi left another picture on the {panel} than epdlab")
    return (*costs(harness, panel, 7, (ours, 5 * MORE), (theirs("poll"), MORE)),
            *costs(harness, panel, 1, (theirs("sleep"), MORE)))


def beside_pyftdi(harness):
    def versus(ours, theirs, digits, judged=True):
        text = f"{ours:.{digits}f} : {theirs:.{digits}f}, {theirs / ours:.1f}x"
        return harness.judge(text, theirs / ours >= 10) if judged else text

    results = {panel: compare(harness, panel) for panel in COMPARED}
    harness.table("USB transfers outside BUSY timing, epdlab : pyftdi (target 10x)", "panel",
                  "each update", "whole program, with opening the adapter (no target)")
    for panel, (ours, _, theirs) in results.items():
        harness.row(panel, versus(ours[1].transfers, theirs[1].transfers, 0),
                    versus(ours[0].transfers, theirs[0].transfers, 0, False))
    harness.table("Host CPU time in ms, epdlab : pyftdi (target 10x)", "panel", "each update",
                  "whole program", "each update, stand-in included (no target)",
                  "whole program, stand-in included (no target)")
    for panel, (ours, theirs, _) in results.items():
        harness.row(panel, versus(ours[1].own_cpu_ms, theirs[1].own_cpu_ms, 2),
                    versus(ours[0].own_cpu_ms, theirs[0].own_cpu_ms, 1),
                    versus(ours[1].cpu_ms, theirs[1].cpu_ms, 1, False),
                    versus(ours[0].cpu_ms, theirs[0].cpu_ms, 1, False))


def frame_bytes(harness):
    def measure(panel, count, option):
        """USB bytes of the last update; then the payload and picture bytes of the whole run."""
        result, report = on_standin(harness, panel, *updates(
            harness, panel, f"count={count}", *option, "--trace", "sent.vcd"))
        sent = [each for each in harness.json("decode", "sent.vcd")["commands"]
                if each["name"] != "deep_sleep"]
        return (json.loads(result.output)["refreshes"][-1]["usb"]["bytes_out"],
                sum(1 + len(each["bytes"]) for each in sent),
                sum(len(each["bytes"]) for each in sent if each["name"] in PLANES), report)

    def versus(usb, payload, picture):
        return f"{usb} : {payload}, {usb / payload:.3f} ({usb / picture:.3f})"

    harness.table("USB bytes : payload in 4-wire mode (no target); in brackets, against the "
                  "picture alone", "panel", "waveform", "each frame",
                  "the first, with initialising", "SPI clock", "limit")
    for panel in harness.panels:
        for waveform, option in ("OTP", ()), ("`full`", ("--lut", "full")):
            first, both = (measure(panel["name"], count, option) for count in (1, 2))
            harness.row(panel["name"], waveform,
                        versus(both[0], both[1] - first[1], both[2] - first[2]),
                        versus(*first[:3]),
                        f"{1000 / first[3]['shortest_clock_ns']:.3g} MHz",
                        f"{panel['write_hz'] / 1e6:g} MHz")
