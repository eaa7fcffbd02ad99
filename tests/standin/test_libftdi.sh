#!/bin/bash
# The unmodified libftdi1 on the stand-in.
# shellcheck source=tests/support/cli.sh
source "$TEST_SOURCE_DIR/tests/support/cli.sh"

folder=$TEST_BUILD_DIR/tests/standin
client=$folder/standin_client
export EPDLAB_STANDIN_SET=chip=ssd1680 EPDLAB_STANDIN_REPORT=report.json

# gives STATUS ARGUMENT...
gives() {
    local wanted=$1 status=0
    shift
    "$TEST_SOURCE_DIR/tests/standin/with-standin" "$@" >out 2>err || status=$?
    [[ $status == "$wanted" ]] || fail "$* gave status $status, not $wanted"
}

nm -D --defined-only "$TEST_BUILD_DIR/lib/epdlab/standin.so" >symbols
[[ $(grep -c ' libusb_' symbols) == 91 ]] || fail "libusb 1.0.26 has 90 symbols, and 1.0.27 starts with another"
lacks symbols " standin_"

EPDLAB_STANDIN_STATE=state EPDLAB_STANDIN_PICTURE=ink.png gives 0 "$client" 'basic_*'
has err "3 test(s)"
json '.violations == 0 and .usb.writes > 3 and .usb.bytes_in > 20000' report.json
json '.kernel_driver and (.high_voltage or .vpp or .realtime | not)' report.json
has state "ssd1680 122x250"
has ink.png IHDR

gives 0 "$client" 'timed_*'
EPDLAB_STANDIN_SET+=" short_reads=1" gives 0 "$client" 'short_*'
json '.usb.empty_reads > 0' report.json

EPDLAB_STANDIN_SET+=" adapter=ft2232h" gives 0 "$client" 'channel_b_*'
has err "1 test(s)"
json '.violations == 0' report.json

EPDLAB_STANDIN_SET+=" realtime=1" gives 0 "$client" 'basic_*'
json '.realtime and .violations == 0' report.json

# libftdi's numbers for no device, no permission and a failed claim.
EPDLAB_STANDIN_USB=absent gives 3 "$client" open i:0x0403:0x6014
EPDLAB_STANDIN_USB=denied gives 4 "$client" open i:0x0403:0x6014
EPDLAB_STANDIN_USB=claimed gives 5 "$client" open i:0x0403:0x6014

EPDLAB_STANDIN_SET='' EPDLAB_STANDIN_PANEL=gdew0213z EPDLAB_STANDIN_STATE=red \
    gives 0 "$client" open d:1/2
has red "uc8151 104x212 black/white/red"

export EPDLAB_STANDIN_COUNT=2 EPDLAB_STANDIN_SET_2=adapter=ft2232h
gives 0 "$client" open s:0x0403:0x6010:SIM00002 B
json '.usb.controls == 0' report.json
json '.serial == "SIM00002" and .usb.controls > 0' report-2.json
gives 0 "$client" open d:1/2
gives 3 "$client" open s:0x0403:0x6014:SIM00002

EPDLAB_STANDIN_SET=temprature=3 gives 2 "$client" open d:1/2
has err "did you mean 'temperature'"
