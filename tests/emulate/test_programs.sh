#!/bin/bash
# What `emulate` says of programs that are built in other ways, go wrong, or miss the panel.
# shellcheck source=tests/support/cli.sh
source "$TEST_SOURCE_DIR/tests/support/cli.sh"

emulate=(emulate --panel GDEW0102I4FC)
show=("$EPDLAB" show black --panel GDEW0102I4FC)
mkdir tmp
export TMPDIR=$scratch/tmp

for options in -O0 "-O2 -D_FORTIFY_SOURCE=2 -D_FILE_OFFSET_BITS=64 -D_TIME_BITS=64" \
    -fsanitize=address; do
    # shellcheck disable=SC2086
    cc $options "$TEST_SOURCE_DIR/tests/emulate/probe.c" -o probe
    expect 1 "${emulate[@]}" --json -- ./probe
    json '.program.exit_status == 0 and .calls.write == 1 and .calls.read == 1'
    has err "used SPI or GPIO but sent the panel no command"
done

echo 'int main(void) { return 0; }' | cc -xc -static - -o static
expect 2 "${emulate[@]}" -- ./static
has err "statically linked"
expect 2 "${emulate[@]}" -- no-such-program
has err "there is no program"
expect 2 "${emulate[@]}" -- probe
has err "write ./probe"
echo '#!/no/such/python' >script
expect 2 "${emulate[@]}" -- ./script
has err "not executable"
chmod +x script
expect 2 "${emulate[@]}" -- ./script
has err "interpreter is missing"
expect 2 "${emulate[@]}" --host-set bufsize=9000 -- true
has err "did you mean bufsiz"
expect 2 "${emulate[@]}" --host pi3 -- true
expect 2 emulate -- true
has err "--panel"

expect 1 "${emulate[@]}" -- true
has err "true touched no panel"
expect 1 "${emulate[@]}" --json -- sh -c 'echo noise; exit 7'
json '.program.exit_status == 7 and (.passed | not)'
has err noise
has err "exit status 7"
# shellcheck disable=SC2016
expect 1 "${emulate[@]}" -- sh -c 'kill -SEGV $$'
has err "signal 11"
expect 1 "${emulate[@]}" --json --time-limit 100 -- sh -c 'while sleep 30; do :; done'
has err "stopped after 100 s"
json '.end == "stopped" and .elapsed_ms < 101000'

# The results so far are written, and the verb then dies of the signal.
# shellcheck disable=SC2016
expect 143 "${emulate[@]}" -o cut -- sh -c '"$@"; kill $PPID; sleep inf' - "${show[@]}"
has err "was interrupted"
json '.end == "stopped" and (.refreshes | length) == 1' cut/result.json

# None of these exists on a machine without such hardware, but only `emulate` tells of the attempt.
expect 1 "${emulate[@]}" --json -- sh -c \
    '! true </dev/gpiomem && ! true </dev/i2c-99 && ! true </sys/class/gpio/gpio999/value &&
     ! true </dev/bus/usb/999/999 && cd /dev && ! true <spidev9.9'
json '.program.exit_status == 0 and (.refused | length == 5 and last == "/dev/spidev9.9")'
json 'all(.findings[]; .rule == "device-refused")'
has err "tried /dev/gpiomem"

expect 1 "${emulate[@]}" --json -- env -i /bin/sh -c 'test -c /dev/spidev0.0'
json '.program.exit_status == 0'

# Through libusb, with the virtual bench's options.
expect 0 "${emulate[@]}" --json --sim-state state --sim-picture ink.png --sim-set temperature=5 \
    -o run -- "${show[@]}" --lut full
json '.findings == [] and .refreshes[0].busy_ms > 100 and .calls.usb > 0 and (.luts | length) == 1'
has run/report.html "<svg"
has ink.png PNG
expect 1 lut diff run/lut-0001.lut "$TEST_SOURCE_DIR/lut/GDEW0102I4FC/full.lut" --json
json '[.differences[].what] == ["vcom_v"]' # the file leaves VCOM to the panel
expect 2 "${emulate[@]}" -o run -- "${show[@]}"
expect 0 "${emulate[@]}" --sim-state state --expect black -- "$EPDLAB" temp --panel GDEW0102I4FC
expect 1 "${emulate[@]}" --expect white -- "${show[@]}"

[[ -z $(ls tmp) ]] || fail "temporary files were left: $(ls tmp)"
