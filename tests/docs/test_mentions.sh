#!/usr/bin/env bash
# What the manual names or links to exists, and the README leads to every page. The checks of the
# manual catch a page that is wrong.
# shellcheck source=tests/docs/pages.sh
source "$TEST_SOURCE_DIR/tests/docs/pages.sh"

mentions "${pages[@]}" "$TEST_SOURCE_DIR"/docs/controllers/*.md
for page in "${pages[@]:1}"; do
    has "${pages[0]}" "(docs/${page##*/})"
done

# page NAME LINE...: a tilde stands for a backquote.
page() { printf '%s\n' "${@:2}" | tr '~' '`' >"$1.md"; }

page names '~epdlab shoe~ ~lut info --dither~ ~--colour~ ~epd_no_such()~' \
    '~epd.nap()~ ~core/none.c~ [a](gone.md) [b](#gone)' '<!-- test: skip: a reason -->' '~~~sh' \
    'sudo epdlab lut info|burn' '~~~'
mentions names.md >out && fail "wrong names passed"
for wrong in "verb 'shoe'" "option --dither" "option --colour" epd_no_such nap "such heading" \
    "verb 'lut burn'"; do
    has out "no $wrong"
done
[[ $(grep -c "no such file" out) == 2 ]] || fail "a missing file passed"

page status '~~~sh' 'false' '~~~'
page order '~~~console' '$ echo a; echo b' b a '~~~'
page part '~~~console' '$ echo ab' a '~~~'
page unmarked '~~~' 'true' '~~~'
page hidden '~~~text' '$ epdlab devices' '~~~'
page reasonless '<!-- test: skip -->' '~~~sh' 'true' '~~~'
page unused '~~~lua' '-- mine.lut' 'return {}' '~~~'
page lua '~~~lua' 'panel:nap()' '~~~'
page c '~~~c' 'int f(void) { return g; }' '~~~'
page tools '~~~sh' 'command -v sudo || command -v apt-get || command -v spotread' '~~~'
page device '~~~sh' 'echo /dev/ttyUSB0' '~~~'
page good '~~~console' '$ echo abc; echo d; false # exits with 1' a...c d '$ epdlab devices' \
    ...SIM00001... '~~~'
replay ./*.md >out && fail "wrong pages passed"
for name in status order part unmarked hidden reasonless unused lua c tools device; do
    has out "FAILED $name.md"
done
lacks out good.md
