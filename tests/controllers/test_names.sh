#!/bin/bash
# Only a controller's own folder and its twin name that controller in code. Comments may, and so may
# the program's help, whose texts are documentation.
# shellcheck source=tests/support/cli.sh
source "$TEST_SOURCE_DIR/tests/support/cli.sh"

expect 0 chip list --json
names=$(jq -r '[.[] | .name] | join("|")' out)
families=$(jq -r '[.[] | .family] | unique | join("|")' out)

# code FILE...: prints FILE:LINE for each line, without comments and, with -s, without strings.
code() {
    python3 - "$@" <<'PYTHON'
import re
import sys

STRING = r'"(?:\\.|[^"\\\n])*"' + r"|'(?:\\.|[^'\\\n])*'"
COMMENTS = {"lua": r"--\[\[.*?\]\]|--[^\n]*"}
keeps_strings = sys.argv[1] != "-s"
for path in sys.argv[1 + (not keeps_strings):]:
    comment = COMMENTS.get(path.rsplit(".")[-1], r"/\*.*?\*/")
    with open(path, encoding="utf-8") as source:
        text = re.sub(f"({STRING})|{comment}", lambda m: keeps_strings and m[1] or "",
                      source.read(), flags=re.S)
    print("\n".join(f"{path}:{line}" for line in text.splitlines()))
PYTHON
}
# offenders PATTERN: the lines whose code, not their path, has it.
offenders() { grep -iE "^[^:]*:.*($1)" || true; }

printf '/* ssd1680 */ f("uc8175");\nif (chip == EPD_CHIP_SSD1675)\n' >sample.c
[[ $(code sample.c | offenders "$names" | wc -l) == 2 ]] || fail "a name in a string went unseen"
[[ $(code -s sample.c | offenders "$names" | wc -l) == 1 ]] || fail "a name in code went unseen"

cd "$TEST_SOURCE_DIR" || exit
mapfile -t library < <(find core -name '*.[ch]' ! -path 'core/controllers/*' ! -path 'core/sim/*' \
    ! -name chip_id.h; find scripts -name '*.lua')
mapfile -t program < <(find cli -name '*.[ch]')
mapfile -t shared < <(find core/controllers core/sim -maxdepth 2 -name '*.[ch]' |
    grep -vE "/($names)\.c$|/(list|twins)\.c$")
{
    code "${library[@]}" | offenders "$names"
    code -s "${library[@]}" "${program[@]}" | offenders "$names|$families"
    code "${library[@]}" | offenders "controllers/($families)/"
    code -s "${shared[@]}" | offenders "$names"
} >"$scratch/out"
cd "$scratch" || exit
[[ ! -s out ]] || fail "code names a controller or a family: ask the descriptor"
