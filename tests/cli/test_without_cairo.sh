#!/bin/bash
# Cairo is loaded only to draw, so all else works, and starts quickly, without it.
# shellcheck source=tests/support/cli.sh
source "$TEST_SOURCE_DIR/tests/support/cli.sh"

mkdir broken
echo "not a library" >broken/libcairo.so.2
export LD_LIBRARY_PATH=$PWD/broken

expect 0 lut info full --panel GDEW0102I4FC
expect 0 show black --sim --panel GDEW0102I4FC
expect 3 lut plot full --panel GDEW0102I4FC -o plot.svg
has err "install cairo"
[[ ! -e plot.svg ]] || fail "a plot was left behind"
expect 3 show card --sim --panel GDEW0102I4FC
has err "install cairo"

# Likewise libzip, which only sigrok's and DSView's sessions need.
for number in 4 5 6; do cp broken/libcairo.so.2 "broken/libzip.so.$number"; done
expect 0 lut info full --panel GDEW0102I4FC
printf 'PK\3\4%060d' 0 >session.sr
expect 3 decode session.sr
has err "without libzip"
