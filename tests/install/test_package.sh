#!/bin/bash
# The last commit, cloned and built as the README says; then its .deb, unpacked and not installed.
# shellcheck source=tests/support/cli.sh
source "$TEST_SOURCE_DIR/tests/support/cli.sh"

[[ $(git -C "$TEST_SOURCE_DIR" rev-parse --show-toplevel 2>/dev/null) -ef $TEST_SOURCE_DIR ]] ||
    skip "the source is not a git checkout"
unset EPDLAB_BUILD_DIR EPDLAB_DATA_DIR

git clone -q --depth 1 "file://$TEST_SOURCE_DIR" clone
clone/scripts/bootstrap demo -DCMAKE_BUILD_TYPE=None -DCMAKE_C_FLAGS=-O0 >out 2>err ||
    fail "the demo failed"
has out "epdlab studio --sim --panel"
[[ ! -e clone/.ci/node_modules ]] || fail "the demo installed the JavaScript tools"
json '.complete and .simulated and .verdict == "pass"' clone/results/demo-*/characterize.json
has clone/results/demo-*/report.html "<svg"
[[ -z $(git -C clone status --porcelain) ]] || fail "the demo left files that git does not ignore"

command -v dpkg-shlibdeps >/dev/null || skip "the clone works, but a .deb needs dpkg-dev"
(cd clone/build && cpack) >out 2>err || fail "no package"
mv clone/build/epdlab_*.deb epdlab.deb
rm -rf clone

dpkg-deb -f epdlab.deb Depends >depends
for package in libftdi1-2 liblua5.4-0 libcsv3 libjansson4 libzip libcairo2 libedit2 \
    libmicrohttpd12 fonts-dejavu-core; do
    has depends "$package"
done
lacks depends argyll
[[ $(dpkg-deb -I epdlab.deb shlibs) == "libepdlab "* && $(dpkg-deb -I epdlab.deb shlibs) != *libusb* ]] ||
    fail "the package must offer its own library, and not libusb"
[[ $(dpkg-deb -f epdlab.deb Suggests) == *argyll* ]] || fail "argyll is not suggested"

dpkg-deb -x epdlab.deb root
for file in lib/udev/rules.d/60-epdlab.rules share/man/man1/epdlab.1.gz include/epdlab/bench.h \
    share/bash-completion/completions/epdlab share/epdlab/scripts/types/epdlab.lua \
    share/doc/epdlab/{README.md,docs/installing.md}; do
    [[ -s root/usr/$file ]] || fail "the package lacks $file"
done

EPDLAB=$scratch/root/usr/bin/epdlab
ldd "$EPDLAB" >libraries
has libraries "$scratch/root/usr/"
expect 0 run characterize --sim --panel GDEW0102I4FC --out results
json '.complete and .verdict == "pass"' results/characterize.json
expect 0 emulate --panel GDEW0102I4FC --expect black -- "$EPDLAB" show black --panel GDEW0102I4FC
expect 0 report results -o report.html
has report.html "<svg"
expect 0 lut plot full --panel GDEW0102I4FC -o full.png
has full.png PNG
