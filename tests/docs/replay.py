"""replay.py PAGE...: runs, loads or compiles each block of these pages, a page to a folder.
replay.py --help-examples: runs the examples in every verb's help.
Both work in the current folder."""
import json
import re
import subprocess
import sys
from pathlib import Path

import manual
from desk import PROGRAM, SOURCE, Desk, make_tools, refuse_hardware
from manual import Command, Mistake

# A piece of a script may take these for granted, as a line in the shell does.
LUA_PRELUDE = 'local epd = require "epdlab"; local panel, meter = epd.panel(), epd.meter(); '
# What cannot run must at least be Lua, or the inside of a table.
LUA_SYNTAX = 'assert(load("return {" .. text .. "}") or assert(load(text)))'
LUA_OPTIONS = "--sim --panel GDEW0102I4FC"

# For the help's example that holds the key: what comes before it, and what is added to it.
HELP_CONTEXT = {
    "fault=broken": ("", "# exits with 1"),
    "lut diff": ("", "# exits with 1"),
    "--sensor external": ("export EPDLAB_STANDIN_SET=external_sensor=1", ""),
    # Nobody can put a tile under the stand-in's sensor.
    "--meter opt4048": ("", "--sim --panel GDEW0102"),
    "table.hex --chip ssd1675": ("epdlab lut export lut/GDEH0213D30LT/full.lut -o table.hex", ""),
    "table.hex --chip ssd1680": ("epdlab lut new full --chip ssd1680 -o t.lut\n"
                                 "epdlab lut export t.lut -o table.hex", ""),
    "otp verify": ("epdlab otp burn starter --yes --sim --panel GDEW0102 --sim-set otp=blank"
                   " --sim-state burned\nexport EPDLAB_STANDIN_STATE=burned", ""),
}


def compile_c(block):
    libraries = subprocess.check_output(["pkg-config", "--cflags", "jansson"], text=True).split()
    done = subprocess.run(
        ["cc", "-xc", "-std=c11", "-fsyntax-only", "-Wall", "-Werror", f"-I{SOURCE}/cli",
         f"-I{SOURCE}/core/include", *libraries, "-"],
        input=block.text, text=True, capture_output=True, check=False)
    if done.returncode != 0:
        raise Mistake(f"it does not compile\n{done.stderr}")


def run_lua(block, desk):
    name = f"line-{block.line}"
    if "skip" in block.marks:
        text = f"local text = [==[{block.text}]==] {LUA_SYNTAX}"
    else:
        refuse_hardware(block.text)
        if block.text.startswith("return"):
            raise Mistake("name this file in a first line such as '-- mine.lut', and use it")
        text = block.text if 'require "epdlab"\n' in block.text else LUA_PRELUDE + block.text
    (desk.folder / f"{name}.lua").write_text(text, encoding="utf-8")
    desk.run(Command(f"epdlab run {name}.lua {LUA_OPTIONS} {block.marks.get('options', '')}"))


def save(block, later, desk):
    refuse_hardware(block.text)
    if not any(block.file in other.text for other in later if "skip" not in other.marks):
        raise Mistake(f"no later block uses {block.file}")
    (desk.folder / block.file).write_text(block.text, encoding="utf-8")


def replay_block(block, later, desk):
    if "skip" in block.marks and block.language != "lua":
        return
    if block.file and "skip" not in block.marks:
        save(block, later, desk)
    elif block.language in ("sh", "console"):
        for command in block.commands():
            desk.run(command, block.marks.get("answer"))
    elif block.language == "lua":
        run_lua(block, desk)
    elif block.language == "c":
        compile_c(block)
    elif block.language == "json":
        json.loads(block.text)
    elif block.language != "text" or re.search(r"^\s*(\$|epdlab) [a-z]", block.text, re.M):
        raise Mistake("this block is neither run nor marked")


def replay_page(page, tools):
    """Stops at the first mistake, because later blocks build on earlier ones."""
    place = page.name
    try:
        blocks, _ = manual.read(page)
        desk = Desk(Path.cwd() / f"desk-{page.stem}", tools)
        for number, block in enumerate(blocks, 1):
            place = f"{page.name}:{block.line}"
            replay_block(block, blocks[number:], desk)
    except (Mistake, json.JSONDecodeError) as mistake:
        yield f"{place}: {mistake}"


def replay_help(tools):
    verbs = json.loads(subprocess.check_output([PROGRAM, "help", "--json"]))
    examples = [line for verb in verbs for line in verb["example"].splitlines()]
    for key in HELP_CONTEXT:
        if not any(key in example for example in examples):
            yield f"HELP_CONTEXT has '{key}', which is in no example"
    for number, example in enumerate(examples):
        before, added = next((v for k, v in HELP_CONTEXT.items() if k in example), ("", ""))
        desk = Desk(Path.cwd() / f"desk-{number}", tools)
        try:
            for line in [*before.splitlines(), f"{example} {added}"]:
                desk.run(Command(line))
        except Mistake as mistake:
            yield f"--help: {mistake}"


def main(arguments):
    tools = Path.cwd() / "tools"
    make_tools(tools)
    if arguments == ["--help-examples"]:
        mistakes = list(replay_help(tools))
    else:
        mistakes = [found for page in arguments for found in replay_page(Path(page), tools)]
    for mistake in mistakes:
        print("FAILED", mistake)
    return 1 if mistakes or not arguments else 0


sys.exit(main(sys.argv[1:]))
