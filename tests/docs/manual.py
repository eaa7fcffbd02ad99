"""Reads a page of the manual into blocks and marks. README.md, beside this, lists the marks."""
import re
from dataclasses import dataclass, field

MARK = re.compile(r"\s*<!-- test: (\w+):? ?(.*?) -->$")
FENCE = re.compile(r"(\s*)```(\w*)$")
SHELL_PROMPT = re.compile(r"(?:epdlab|   \.\.\.)> (.*)")
# These apply to the next block. The only other mark, "run", is a hidden block of its own.
BLOCK_MARKS = {"skip", "file", "options", "answer"}


class Mistake(Exception):
    """The manual is wrong, or cannot be checked."""


@dataclass
class Command:
    text: str
    shown: list = field(default_factory=list)
    typed: list = field(default_factory=list)

    @property
    def status(self):
        stated = re.search(r"#.*\bexits with (\d)", self.text)
        return int(stated[1]) if stated else 0


@dataclass
class Block:
    line: int
    language: str
    lines: list
    marks: dict

    @property
    def text(self):
        return "".join(line + "\n" for line in self.lines)

    @property
    def file(self):
        """The name that a mark, or a comment in the first line, gives it."""
        named = re.match(r"-- ([\w-]+\.\w+)(:|\n)", self.text)
        return named[1] if named else self.marks.get("file")

    def commands(self):
        if self.language not in ("sh", "console"):
            return []
        found = []
        for line in self.text.replace("\\\n", " ").splitlines():
            if self.language == "sh":
                found += [Command(line)] if line.strip() else []
            elif line.startswith("$ "):
                found.append(Command(line[2:]))
            elif not found:
                raise Mistake("a transcript must start with '$ COMMAND'")
            elif typed := SHELL_PROMPT.match(line):
                found[-1].typed.append(typed[1])
            elif line.strip():
                found[-1].shown.append(line)
        return found


def read(page):
    """The page's blocks, and its prose with a blank line for each line of those."""
    blocks, prose, marks, block, indent = [], [], {}, None, 0
    for number, line in enumerate(page.read_text(encoding="utf-8").splitlines(), 1):
        fence, mark = FENCE.match(line), MARK.match(line)
        prose.append("" if block or fence or mark else line)
        if block and fence:
            blocks.append(block)
            block = None
        elif block:
            block.lines.append(line[indent:])
        elif fence:
            block, indent, marks = Block(number, fence[2], [], marks), len(fence[1]), {}
        elif mark and mark[1] == "run":
            blocks.append(Block(number, "sh", [mark[2]], {}))
        elif mark and mark[1] in BLOCK_MARKS and mark[2]:
            marks[mark[1]] = mark[2]
        elif line.lstrip().startswith(("<!-- test", "```", "~~~")):
            raise Mistake(f"line {number} is no mark or fence that the test knows")
        elif marks and line.strip():
            raise Mistake(f"the mark above line {number} is not followed by a block")
    if block or marks:
        raise Mistake("the page ends within a block, or after a mark")
    return blocks, "\n".join(prose)
