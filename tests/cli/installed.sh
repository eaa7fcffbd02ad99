# shellcheck shell=bash
# Sourced in place of support/cli.sh by tests of an installed copy, which has since been moved.
# shellcheck source=tests/support/cli.sh
source "$TEST_SOURCE_DIR/tests/support/cli.sh"

cmake --install "$TEST_BUILD_DIR" --prefix "$scratch/first" >install.log
prefix="$scratch/moved here"
mv first "$prefix"
installed=$prefix/bin/epdlab
EPDLAB=$installed
unset EPDLAB_DATA_DIR

# From now on the program runs through libftdi on the stand-in libusb, which writes report.json.
use_standin() {
    printf '#!/bin/bash\nexec %q %q "$@"\n' "$TEST_SOURCE_DIR/tests/standin/with-standin" \
        "$installed" >on-standin
    chmod +x on-standin
    EPDLAB=$scratch/on-standin
    export EPDLAB_STANDIN_REPORT=$scratch/report.json
}

# panel_with CHIP FIELD: that field of the shipped panel that has this controller.
panel_with() {
    "$installed" panels --chip "$1" --json |
        jq -er --arg names "$(EPDLAB=$installed panel_for_each_chip)" \
            "first(.[] | select(.name | IN(\$names | splits(\"\\n\")))).$2"
}

# csv_column FILE NAME: its cells, a line each.
csv_column() {
    /usr/bin/python3 -c 'import csv, sys
for row in csv.DictReader(open(sys.argv[1])): print(row[sys.argv[2]])' "$1" "$2"
}
