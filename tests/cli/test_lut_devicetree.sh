#!/bin/bash
# The devicetree export compiles, and has the names and types that Zephyr's drivers read.
# shellcheck source=tests/support/cli.sh
source "$TEST_SOURCE_DIR/tests/support/cli.sh"
command -v dtc >/dev/null || skip "no devicetree compiler"

# Of the profiles of solomon,ssd16xx and ultrachip,uc81xx: each register's property, and whether
# that is a uint8-array (bx) or an int (x).
solomon="32:lut:bx 03:gdv:bx 04:sdv:bx 2C:vcom:x 3A:dummy-line:x 3B:gate-line-width:x"
ultrachip="20:lutc:bx 21:lutww:bx 22:lutkw:bx 23:lutwk:bx 24:lutkk:bx 01:pwr:bx 30:pll:x 82:vdcs:x"

for chip in uc8151 uc8175 ssd1673 ssd1675 ssd1680; do
    expect 0 lut new differential vcom_v=-2 "name=*/ }; \\" --chip "$chip" -o x.lut --force
    expect 0 lut export x.lut -o x.hex --force
    expect 0 lut export x.lut -o x.dtsi --force
    echo '/dts-v1/; / { display { /include/ "x.dtsi" }; };' | dtc -o x.dtb 2>err ||
        fail "the $chip's export does not compile"
    [[ ! -s err ]] || fail "the compiler warns about the $chip's export"

    [[ $chip == uc* ]] && known=$ultrachip || known=$solomon
    for entry in $known; do
        IFS=: read -r opcode name type <<<"$entry"
        wanted=$(sed -n "s/^$opcode: \([0-9A-F ]*[0-9A-F]\).*/\1/p" x.hex)
        read -ra words < <(fdtget -t "$type" -d "" x.dtb /display/partial "$name")
        got=$(for word in "${words[@]}"; do printf '%02X ' "0x$word"; done)
        [[ ${got% } == "$wanted" ]] || fail "the $chip's $name is '$got', not '$wanted'"
    done
    for name in $(fdtget -p x.dtb /display/partial); do
        [[ $known == *":$name:"* ]] || fail "Zephyr has no property $name"
    done
done
