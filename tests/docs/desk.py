"""A reader's desk: a folder in which the manual's commands run, and can reach no hardware.

PATH holds a few harmless tools and nothing else, so there is no sudo, apt or network client.
Whatever links libusb gets the stand-in, and spotread is a stand-in too.
"""
import os
import pty
import re
import shlex
import shutil
import signal
import subprocess
import time
from pathlib import Path

from manual import Mistake

SOURCE = Path(os.environ["TEST_SOURCE_DIR"])
PROGRAM = os.environ["EPDLAB"]
TOOLS = ["bash", "cat", "chmod", "cp", "diff", "echo", "jq", "mv", "sed", "sleep"]
TIMEOUT_S = 120

# Files that examples name without making them, because readers have their own.
DRIVER = "docs/examples/epd_2in13.c"
TRACE = "epdlab cmd 12 then 18 80 --sim --panel WAA0213 --trace"
READERS_FILES = {
    "photo.jpg": "epdlab show card --sim --panel GDEW0213 --sim-picture p.png"
    " && mv p.png photo.jpg",
    "driver.c": f"sed 's/_update//' {DRIVER} >driver.c",
    "EPD_2in13_V3.c": f"cp {DRIVER} EPD_2in13_V3.c",
    "GxEPD2_290_T5.cpp": "epdlab lut export lut/GDEW0213Z16/fast.lut --format c"
    " | sed '\\|^//|d' >t.c && sed -E 's/lut_2\\w*/&_partial/' t.c"
    " | cat t.c - >GxEPD2_290_T5.cpp",
    "my_driver.py": "cp \"$TEST_SOURCE_DIR/tests/emulate/pi.py\" my_driver.py",
    "results/pulses": "epdlab run response --sim --panel GDEH0213D30LT --out results/pulses",
    "full.lut": "cp lut/GDEH0213D30LT/full.lut .",
    "fast.lut": "cp lut/GDEH0213D30LT/fast.lut .",
    "cold.lut": "sed 's/^return {/& temperature_c = { max = 10 },/'"
    " lut/GDEW0213Z16/full.lut >cold.lut",
    "room.lut": "sed 's/^return {/& temperature_c = { min = 10 },/'"
    " lut/GDEW0213Z16/full.lut >room.lut",
    "batch7.otp": "cp lut/GDEW0102I4FC/*.lut . && cp lut/GDEW0102I4FC/recipe.otp batch7.otp",
    "dump.bin": "epdlab otp read --sim --panel GDEW0213 -o dump.bin",
    "backup.hex": "epdlab otp read --sim --panel GDEW0102 -o backup.hex",
    "run.vcd": f"{TRACE} run.vcd",
    "tag.csv": f"{TRACE} tag.vcd && /usr/bin/python3 \"$TEST_SOURCE_DIR/tests/docs/levels.py\""
    " <tag.vcd >tag.csv",
    "results/first": "epdlab run characterize frames= --sim --panel GDEW0102 --out results/first",
    "lux-meter": "printf '#!/bin/sh\\necho 35.2\\n' >lux-meter && chmod +x lux-meter",
    # A first reading, four of the tile, four of the dark, and then the tile again.
    "photodiode": "printf '#!/bin/bash\\necho >>count; mapfile n <count\\n"
    "echo raw=$(( (${#n[@]} - 2) / 4 == 1 ? 20 : 1830 ))\\n' >photodiode && chmod +x photodiode",
}

# The stand-in's adapter has the panel that the command names. The studio, which serves until it is
# stopped, is stopped once it has printed its address. A page can ask for a virtual Raspberry Pi.
ON_STANDIN = """#!/bin/bash
previous=
for word; do
    [[ $previous != --panel ]] || export EPDLAB_STANDIN_PANEL=$word
    previous=$word
done
if [[ $1 == studio ]]; then
    exec 3< <(exec {loader} {program} "$@")
    read -r address <&3 && echo "$address" && kill $! && cat <&3
    exit
fi
if [[ $ON_A_PI_WITH ]]; then
    {program} emulate --panel "$ON_A_PI_WITH" -- bash -c '"$@"; echo $? >.status' - {program} "$@"
    exit "$(cat .status)"
fi
exec {loader} {program} "$@"
"""


def make_tools(folder):
    """Fills the folder that is to be PATH."""
    folder.mkdir()
    for tool in TOOLS:
        (folder / tool).symlink_to(shutil.which(tool))
    (folder / "python3").symlink_to("/usr/bin/python3")
    loader = shlex.quote(str(Path(PROGRAM).parents[1] / "tests/standin/standin_run"))
    for name, program in (("epdlab", PROGRAM), ("sigrok-cli", shutil.which("sigrok-cli"))):
        (folder / name).write_text(ON_STANDIN.format(loader=loader, program=shlex.quote(program)))
        (folder / name).chmod(0o755)


def refuse_hardware(text):
    if found := re.search(r"/dev/(?!null)\S*|/s?bin/\S*", text):
        raise Mistake(f"the test will not run what names {found[0]}: mark the block 'skip'")


def check_shown(shown, output):
    """Each line that is shown is a whole line of the output, in order; '...' is any text."""
    rest = iter(output.splitlines())
    for line in shown:
        pattern = ".*".join(re.escape(part) for part in line.rstrip().split("..."))
        if line.strip() != "..." and not any(re.fullmatch(pattern, got.rstrip()) for got in rest):
            raise Mistake(f"does not print, in its place: {line}\n{output[-3000:]}")


class Desk:
    def __init__(self, folder, tools):
        self.folder = folder
        self.settings = ""
        for part in ("docs/examples", "fixtures", "lut"):
            shutil.copytree(SOURCE / part, folder / part)
        self.environment = {
            "PATH": str(tools), "HOME": str(folder), "LANG": "C.UTF-8",
            "TEST_SOURCE_DIR": str(SOURCE),
            "EPDLAB_STANDIN_PANEL": "GDEW0213Z16",
            "EPDLAB_SPOTREAD": str(SOURCE / "tests/measure/spotread-stand-in"),
            # Other tests look for leaks and keep stack traces, which takes time.
            "ASAN_OPTIONS": "detect_leaks=0:malloc_context_size=0:quarantine_size_mb=4",
        }

    def shell(self, text, typed=(), answer=None):
        """The exit status and all the output. With an answer, the input is a terminal."""
        keyboard, source = pty.openpty() if answer else reversed(os.pipe())
        with open(self.folder / ".output", "w+", encoding="utf-8", errors="replace") as output:
            child = subprocess.Popen(
                ["/bin/bash", "-eo", "pipefail", "-c", self.settings + text], cwd=self.folder,
                env=self.environment, stdin=source, stdout=output, stderr=output,
                start_new_session=True)
            try:
                with open(keyboard, "w", buffering=1, encoding="utf-8") as keys:
                    keys.writelines(line + "\n" for line in typed)
                    deadline = time.monotonic() + TIMEOUT_S
                    while answer and child.poll() is None and time.monotonic() < deadline:
                        keys.write("\n" if answer == "Enter" else answer + "\n")
                        time.sleep(0.05)
                child.wait(TIMEOUT_S)
            except subprocess.TimeoutExpired:
                os.killpg(child.pid, signal.SIGKILL)
                raise Mistake(f"'{text}' does not end") from None
            finally:
                os.close(source)
            output.seek(0)
            return child.returncode, output.read()

    def supply_files(self, text):
        read = re.sub(r"(-o|--out|--trace) \S+", "", text)
        for name in re.findall(r"(?<![\w/-])[\w-][\w./-]*", read.replace("./", " ")):
            if name in READERS_FILES and not (self.folder / name).exists():
                status, output = self.shell(READERS_FILES[name])
                if status != 0:
                    raise Mistake(f"the test cannot make {name}\n{output}")

    def run(self, command, answer=None):
        refuse_hardware("\n".join([command.text, *command.typed]))
        if re.fullmatch(r"""(export )?\w+=("[^"]*"|'[^']*'|\S*)\s*(#.*)?""", command.text):
            self.settings += command.text + "\n"
            return
        self.supply_files(command.text)
        status, output = self.shell(command.text, command.typed, answer)
        try:
            if status != command.status:
                raise Mistake(f"exits with {status}, not {command.status}\n{output[-3000:]}")
            check_shown(command.shown, output)
        except Mistake as mistake:
            raise Mistake(f"'{command.text}' {mistake}") from None
