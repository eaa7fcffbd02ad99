#!/bin/bash
# The installed man page and bash completion.
# shellcheck source=tests/cli/installed.sh
source "$TEST_SOURCE_DIR/tests/cli/installed.sh"

expect 0 help --json
mv out verbs
zcat "$prefix/share/man/man1/epdlab.1.gz" | sed -e 's/\\f[BIR]//g; s/\\-/-/g' -e "s/\\\\(aq/'/g" >page
jq -r '.[] | ".SS epdlab \(.name) ", (.options[] | "--\(.name) \(.value // "")" | rtrimstr(" "))' \
    verbs | sort -u >wanted
page=$(<page)
while IFS= read -r text; do
    [[ $page == *"$text"* ]] || fail "the man page lacks '$text'"
done <wanted

# shellcheck source=cli/package/completion.sh
source "$prefix/share/bash-completion/completions/epdlab"

# offers WANTED WORD...: the completions of the last word.
offers() {
    COMP_WORDS=(epdlab "${@:2}")
    COMP_CWORD=$(($# - 1))
    _epdlab epdlab "${COMP_WORDS[-1]}" || true # as in a shell without -e
    [[ ${COMPREPLY[*]} == "$1" ]] || fail "after '${*:2}' it offers '${COMPREPLY[*]}', not '$1'"
}
mkdir -p files/folder
cd files
touch "my wave.lut"
offers "show shell" sh
offers "build burn" otp bu
offers "sense set" help vcom ""
offers "--accept-unverified" otp burn --acc
offers "" lut info --acc
offers "GDEW0213Z16 GDEW0213Z19" show --panel gdew0213z
offers "GDEW0102I4FC" show --panel = GDEW0102I
offers "3 4" show --spi ""
offers "3 4" show --spi =
offers "ssd1675 ssd1675b" lut info --chip ssd1675
offers "characterize" --panel GDEW0213Z16 --sim run cha
offers "incoming" station inc
offers "checker" show --sim-set noise = 0 che
offers "my wave.lut" lut diff a.lut my
offers "folder" run characterize -o ""
offers "folder full fast" show white --lut f
