"""What the host needs for the virtual bench, for starting, and for long logs and captures."""
import csv
import itertools
import json
import statistics
from pathlib import Path

from .harness import HERE, ROOT, photograph, stop

# Ten times the input in up to this many times the CPU time counts as linear.
LINEAR = 13
PANEL = "GDEH0213D30LT"


def virtual_bench(harness):
    harness.table("Virtual bench, a photograph in three colours (simulated)", "panel", "refresh",
                  "whole `show` command", "its CPU time", "times real time (target 500)")
    # Larger panels have a target of their own, in large_panel().
    for panel in (panel["name"] for panel in harness.panels
                  if panel["red"] and panel["width"] * panel["height"] <= 400 * 300):
        runs = harness.repeat(20, "show", harness.photograph(panel), "--dither", "--sim",
                              "--panel", panel, "--json")
        busy_ms, wall_ms = json.loads(runs[0].output)["busy_ms"], min(run.wall_ms for run in runs)
        harness.row(panel, f"{busy_ms / 1000:.1f} s", f"{wall_ms:.1f} ms",
                    f"{min(run.cpu_ms for run in runs):.1f} ms",
                    harness.judge(f"{busy_ms / wall_ms:.0f}", busy_ms / wall_ms >= 500))


def large_panel(harness):
    def command(width, height):
        profile = Path(f"{width}x{height}.panel")
        profile.write_text(f'return {{ format = 1, name = "{profile.stem}", chip = "uc8179", '
                           f"width = {width}, height = {height}, red = true }}")
        return "show", photograph(width, height), "--dither", "--sim", "--panel", profile, "--json"

    sizes = (200, 120), (400, 240), (800, 480)
    commands = [command(*size) for size in sizes]
    # The sizes take turns, so that a slow spell of the machine falls on all alike.
    rounds = [[harness.repeat(1, *each)[0] for each in commands] for _ in range(20)]
    times = [min(run.cpu_ms for run in runs) for runs in zip(*rounds)]
    harness.table("A photograph in three colours on a UC8179 (simulated)", "pixels",
                  "CPU time of `show`", "against the row above (target 4, as the pixels)")
    for size, cpu_ms, before in zip(sizes, times, [None, *times]):
        harness.row("%d x %d" % size, f"{cpu_ms:.1f} ms",
                    harness.judge(f"{cpu_ms / before:.1f}", cpu_ms <= 4 * before) if before else "")

    run, peak_mb = harness.with_memory(*commands[-1])
    result, planes = json.loads(run.output), 2 * 800 * 480 // 8
    speed, sent = result["busy_ms"] / times[-1], result["usb"]["bytes_out"]
    harness.table("The same at 800 x 480", "refresh", "times real time (target 200)",
                  "peak memory (target 100 MB)", "USB bytes : the planes (target 1.01)")
    harness.row(f"{result['busy_ms'] / 1000:.1f} s", harness.judge(f"{speed:.0f}", speed >= 200),
                harness.judge(f"{peak_mb:.1f} MB", peak_mb < 100),
                harness.judge(f"{sent} : {planes}, {sent / planes:.4f}", sent <= 1.01 * planes))


def start(harness):
    harness.table("Start to end, 200 runs", "command", "least CPU time", "least",
                  "median (target 10 ms)")
    for command in ["--version"], ["lut", "info", ROOT / "lut/WAA0213A2BNA6NXXX000/full.lut"]:
        runs = harness.repeat(200, *command)
        times = [run.wall_ms for run in runs]
        median = statistics.median(times)
        harness.row(f"`{' '.join(command[:2])}`", f"{min(run.cpu_ms for run in runs):.1f} ms",
                    f"{min(times):.1f} ms", harness.judge(f"{median:.1f} ms", median <= 10))


def log(harness):
    harness.table("Logging from Lua", "rows", "file", "CPU time", "peak memory (target 32 MB)")
    for rows in 1000, 1000000:
        run, peak_mb = harness.with_memory("run", HERE / "log_rows.lua", f"rows={rows}", "--sim",
                                           "--out", "log", "--force")
        path = Path("log/rows.csv")
        if path.read_bytes().count(b"\n") != rows + 1:
            stop(f"the log does not have {rows} rows")
        harness.row(f"{rows:,}", f"{path.stat().st_size / 1e6:.2f} MB",
                    f"{run.cpu_ms / 1000:.2f} s",
                    harness.judge(f"{peak_mb:.1f} MB", peak_mb < 32))


def capture(harness, refreshes):
    harness.json("run", HERE / "updates.lua", f"picture={harness.photograph(PANEL)}",
                 f"count={refreshes}", "--sim", "--panel", PANEL, "--trace", "trace.vcd", "--force")
    return Path("trace.vcd"), ["decode", "trace.vcd"]


def endurance_log(harness, rows):
    """A real run's rows, repeated with the cycles counting on."""
    harness.json("run", "endurance", "cycles=25", "every=1", "--sim", "--panel", PANEL,
                 "--out", "endurance", "--force")
    path = Path("endurance/endurance.csv")
    sample = list(csv.DictReader(path.read_text().splitlines()))
    with path.open("w", newline="") as file:
        writer = csv.DictWriter(file, sample[0].keys(), lineterminator="\n")
        writer.writeheader()
        for number, row in zip(range(rows), itertools.cycle(sample)):
            writer.writerow({**row, "cycle": number // 2 + 1})
    return path, ["report", "endurance", "-o", "report.html", "--force"]


def growth(harness):
    harness.table("Growth", "command", "input", "CPU time", "peak memory",
                  f"CPU time against the row above (linear: 10, target {LINEAR})")
    for prepare, unit, sizes in ((capture, "refreshes", (10, 100)),
                                 (endurance_log, "rows", (10000, 100000, 1000000))):
        before = None
        for size in sizes:
            path, command = prepare(harness, size)
            runs = [harness.with_memory(*command) for _ in range(3)]
            cpu_ms = min(run.cpu_ms for run, _ in runs)
            ratio = before and harness.judge(f"{cpu_ms / before:.1f}", cpu_ms / before <= LINEAR)
            harness.row(f"`{command[0]}`", f"{size:,} {unit}, {path.stat().st_size / 1e6:.1f} MB",
                        f"{cpu_ms / 1000:.2f} s", f"{runs[0][1]:.1f} MB", ratio or "")
            before = cpu_ms
