"""Turns a --trace file into what a logic analyser exports: a CSV of channels D0 to D5."""
import sys

WIRES = ["sck", "sda", "cs", "dc", "busy", "rst"]
names, levels = {}, {}

print("Time [s]," + ",".join(f"D{number}" for number in range(len(WIRES))))
for line in sys.stdin:
    if line.startswith("$var"):
        code, name = line.split()[3:5]
        names[code] = name
    elif line.startswith("#"):
        tick, *changes = line[1:].split()
        levels.update((names[change[1:]], "0" if change[0] == "0" else "1") for change in changes)
        print(f"{int(tick) / 1e7:.7f}," + ",".join(levels[wire] for wire in WIRES))
