"""mentions.py PAGE...: each verb, option, function, file and heading that they name exists.
mentions.py --links PAGE...: checks only the links."""
import json
import re
import subprocess
import sys
from pathlib import Path

import manual
from desk import PROGRAM, SOURCE

VERBS = {verb["name"]: {f"--{option['name']}" for option in verb["options"]}
         | {f"-{option['letter']}" for option in verb["options"] if option["letter"]}
         for verb in json.loads(subprocess.check_output([PROGRAM, "help", "--json"]))}
OPTIONS = set().union(*VERBS.values())
GROUPS = {name.split()[0] for name in VERBS if " " in name}


def source_text(*patterns):
    return "".join(path.read_text(encoding="utf-8") for p in patterns for path in SOURCE.glob(p))


C_NAMES = set(re.findall(r"\w+", source_text("core/include/epdlab/*.h",
                                             "core/controllers/controller.h")))
LUA_NAMES = set(re.findall(r"(?:[.:]|@field )(\w+)", source_text("scripts/types/*.lua")))


def options_in(text):
    return re.findall(r"(?<![\w-])(--[a-z][a-z-]*|-[a-z])(?![\w-])", text)


def wrong_in_command(text):
    """`text` follows the program's name. In `lut info|show`, each noun is a verb."""
    first, second, *_ = [*text.split(), "", ""]
    if not first[:1].islower():
        names = []
    elif first in GROUPS and second[:1].islower():
        names = [f"{first} {noun}" for noun in re.split(r"\\?\|", second)]
    else:
        names = [] if first in GROUPS else [first]
    yield from (f"no verb '{name}'" for name in names if name not in VERBS)
    for known in [VERBS[name] for name in names if name in VERBS] or [OPTIONS]:
        yield from (f"no option {option}" for option in options_in(text) if option not in known)


def wrong_in_line(line):
    for command in re.findall(r"(?:^|[\s/])epdlab ([^>;&]*?)(?= \| |[>;&]|$)", line.split(" #")[0]):
        yield from wrong_in_command(command)


def wrong_in_span(span):
    first = span.split()[0]
    if first in VERBS or first in GROUPS or first.startswith("--"):
        yield from wrong_in_command(span)
    yield from wrong_in_line(span)
    for name in re.findall(r"\bepd_[a-z_]*[a-z]\b(?![.\w]*\.c)", span):
        if name not in C_NAMES:
            yield f"no {name} in the headers"
    for path in re.findall(r"\b(?:epd\.|panel:|wave:|meter:)([\w.]+)", span):
        yield from (f"no {name} in scripts/types" for name in set(path.split(".")) - LUA_NAMES)
    path = re.sub(r"^epdlab/(\w+\.h)$", r"core/include/\g<0>", first)
    if re.fullmatch(r"(cli|core|fixtures|scripts|tests)/[a-z_0-9/.-]*", path):
        if not (SOURCE / path).exists():
            yield "no such file"


def wrong_in_link(page, link):
    file, _, anchor = link.partition("#")
    target = page.parent / file if file else page
    if not target.exists():
        yield "no such file"
    elif anchor:
        headings = re.findall(r"^#+ (.*)", manual.read(target)[1], re.M)
        if anchor not in [re.sub(r"[^\w-]", "", h.lower().replace(" ", "-")) for h in headings]:
            yield "no such heading"


def wrong_in_links(page):
    for link in re.findall(r"\]\(([^):]+)\)", manual.read(page)[1]):
        yield from ((link, wrong) for wrong in wrong_in_link(page, link))


def wrong_in_page(page):
    blocks, prose = manual.read(page)
    for block in blocks:
        for command in block.commands():
            yield from ((command.text, wrong) for wrong in wrong_in_line(command.text))
    yield from wrong_in_links(page)
    for span in re.findall(r"`([^`]*[^`\s][^`]*)`", prose):
        yield from ((span, wrong) for wrong in wrong_in_span(" ".join(span.split())))


check, pages = ((wrong_in_links, sys.argv[2:]) if sys.argv[1] == "--links"
                else (wrong_in_page, sys.argv[1:]))
mistakes = [f"FAILED {Path(page).name}: `{text}`: {wrong}"
            for page in pages for text, wrong in check(Path(page))]
print(*mistakes, sep="\n")
sys.exit(1 if mistakes else 0)
