"""Writes the levels of a CSV capture at 10 MHz as sessions: whole ones, and damaged ones."""

import csv
import struct
import sys
import zipfile

with open(sys.argv[1], encoding="ascii") as file:
    header, *rows = csv.reader(file)
names = header[1:]
starts = [round(float(row[0]) * 1e7) for row in rows]
runs = list(zip(rows, [b - a for a, b in zip(starts, starts[1:])] + [64 - starts[-1] % 64]))
total = sum(count for _, count in runs)


def save(path, members):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)


def blocks(stem, first, content):
    size = len(content) // 11 + 1
    return {f"{stem}{first + i}": content[size * i:][:size] for i in range(11)}


# The wires are on channels 6 to 10, so they straddle the two bytes of a sample.
units = b"".join(
    struct.pack("<H", int("".join(reversed(row[1:])), 2) << 6) * count for row, count in runs
)
probes = "".join(f"probe{7 + i}={name}\n" for i, name in enumerate(names))
metadata = "[device 1]\ncapturefile=logic-1\ntotal probes=16\n"
metadata += f"samplerate=10 MHz\n{probes}unitsize=2\n"
sigrok = {"version": "2", "metadata": metadata, **blocks("logic-1-", 1, units)}
save("whole.sr", sigrok)
save("early.sr", {"version": "1", "metadata": metadata, "logic-1": units})
save("gap.sr", {name: content for name, content in sigrok.items() if name != "logic-1-4"})
save("header.sr", {**sigrok, "metadata": metadata + "\n" * 2**21})
save("other.zip", {"capture.csv": "x"})
save("saleae.sal", {"meta.json": "{}"})

probes = "".join(f"probe{2 * i} = {name}\n" for i, name in enumerate(names))
dsview = {
    "header": "[version]\nversion = 2\n[header]\ndevice mode = 0\n"
    f"total samples = {total}\nsamplerate = 10 MHz\n{probes}"
}
for i in range(len(names)):
    bits = "".join(row[1 + i] * count for row, count in runs)
    dsview.update(blocks(f"L-{2 * i}/", 0, int(bits[::-1], 2).to_bytes(total // 8, "little")))
save("whole.dsl", dsview)
save("uneven.dsl", {**dsview, "L-2/10": b"\0"})

# The directory, which is written last, claims other sizes than the blocks have.
for path, size in ("bomb.sr", 2**31), ("liar.sr", 10):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as claims:
        for member, body in sigrok.items():
            claims.writestr(member, body)
            if member.startswith("logic"):
                claims.getinfo(member).file_size = size
