#!/bin/bash
# shellcheck source=tests/support/cli.sh
source "$TEST_SOURCE_DIR/tests/support/cli.sh"

outcomes() { json "[.steps[].outcome] | join(\" \") == \"$1\"" "${2:-out}"; }
only_identity() { json '[.steps[1:][] | .outcome == "left_out" and .reason != null] | all' "$1"; }
small=(--sim --panel GDEW0102I4FC)

for pair in GDEW0102I4FC:uc8175 GDEW0213Z16:uc8151 SW0213E:ssd1673 GDEH0213:ssd1675 WAA0213:ssd1680; do
    chip=${pair#*:}
    expect 0 probe --sim --panel "${pair%:*}" --report "$chip.json"
    has out "(simulated)"
    json ".format == 1 and .passed and .complete and .simulated and .chip == \"$chip\"
          and (.versions.libftdi | startswith(\"1.\"))
          and ([.steps[].evidence[].chip] | unique == [\"$chip\"])
          and (.steps[1].result.status.received | length == 1)
          and ([.timings[] | select(.name | test(\"refresh|clock\")) | .agrees] | length > 1 and all)" \
        "$chip.json"
    if [[ $chip == ssd1673 ]]; then
        outcomes "done done unsupported unsupported done done done left_out" "$chip.json"
    else
        outcomes "done done done done done done done done" "$chip.json"
    fi
    # The trace must have a VPP signal, which never rises.
    vpp=$(awk '$1 == "$var" && $5 == "vpp" { print $4; exit }' "$chip.vcd")
    has "$chip.vcd" " 0${vpp:?}"
    lacks "$chip.vcd" " 1$vpp"
    rm "$chip.vcd"
done
json '.steps[3].result.bytes | length == 2 * 2048' uc8175.json

# Nothing is replaced unasked, and a refusal leaves no half of the pair.
cp uc8175.json before
expect 2 probe --sim --report uc8175.json
cmp -s before uc8175.json || fail "the report was replaced"
[[ ! -e uc8175.vcd ]] || fail "a trace was written without its report"
echo mine >taken.vcd
expect 2 probe --sim --report taken.json
[[ $(<taken.vcd) == mine && ! -e taken.json ]] || fail "the trace's name was not respected"
expect 2 probe --sim --report same --trace same
expect 2 probe --sim --report ""

# An unknown or a wrong panel gets the probe's commands alone.
expect 0 probe --sim --sim-set chip=uc8175 --report uc8175.json --force
only_identity uc8175.json
has out "pass --panel"
expect 1 probe "${small[@]}" --sim-set chip=ssd1680 --report wrong --json
only_identity wrong
json '.chip == "ssd1680" and (.passed | not)'
expect 0 probe "${small[@]}" --sim-set chip=uc8175 --trace plain.vcd
expect 0 probe --sim --sim-set chip=uc8175 --report unknown.json
for trace in plain unknown; do grep -v '^\$\|^ ' $trace.vcd >$trace.pins; done
cmp -s plain.pins unknown.pins || fail "an unknown panel got more than a probe"

for fault in sda-open sda-stuck-low busy-stuck busy-open; do
    expect 3 probe "${small[@]}" --sim-set fault=$fault --report $fault.json
    only_identity $fault.json
    json '[.steps[0].result.findings[].fault] | any' $fault.json
done

# It goes on past a failure, as far as is safe.
expect 1 probe "${small[@]}" --sim-set fault=broken --report broken.json --json
outcomes "done done done done failed done done done"
expect 1 probe "${small[@]}" --sim-set fault=no-hv --report no-hv.json --json
outcomes "done done done done failed left_out left_out left_out"
expect 0 probe "${small[@]}" --sim-set otp=blank --spi 3 --report blank.json --json
outcomes "done done done done done done done left_out"
expect 0 probe "${small[@]}" --sim-set temperature=-10 --report cold.json --json
outcomes "done done done done done done left_out left_out"
expect 3 probe "${small[@]}" --sim-set unplug_at=200 --report unplugged.json
json '.steps[0].outcome == "done" and ([.steps[].outcome] | index("error"))' unplugged.json

# Through libftdi: the adapter is named, and without one there is nothing to save.
on_adapter() {
    EPDLAB_STANDIN_PANEL=GDEW0102I4FC "$TEST_SOURCE_DIR/tests/standin/with-standin" \
        "$EPDLAB" probe --panel GDEW0102I4FC --report "$1" >out 2>err
}
on_adapter usb.json || fail "the report failed on the stand-in"
json '.passed and (.simulated | not) and (.bench | startswith("FT232H"))' usb.json
! EPDLAB_STANDIN_USB=absent on_adapter absent.json || fail "it passed without an adapter"
has err "no FTDI adapter found"
[[ ! -e absent.json && ! -e absent.vcd ]] || fail "files were written without an adapter"
