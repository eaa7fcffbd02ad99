#!/bin/bash
# Files from each release still open, and still mean what they did. See README.md.
# shellcheck source=tests/support/cli.sh
source "$TEST_SOURCE_DIR/tests/support/cli.sh"
export XDG_STATE_HOME=$PWD/state
cp -r "$TEST_SOURCE_DIR/tests/formats/samples/0.1.0/." .
bench=(--sim --panel GDEW0102I4FC --json)

# Waveforms: 10 + 10 + 1 frames, and 16 + 2 x 20 + 17 at 50 Hz.
expect 0 lut info ultrachip.lut --json
json '.chip == "uc8175" and .frames == 21 and .rails.source_high_v == 11 and .untried'
expect 0 lut info solomon.lut --json
json '.chip == "ssd1680" and .kind == "absolute" and .frames == 73 and .busy_ms == 1460'

expect 0 panels sample.panel --json
json '[.name, .chip, .width, .height, .vcom_v] == ["SAMPLE-102", "uc8175", 80, 128, -1.1]'
json '.temperature_c.max == 45 and .white_reflectance_pct.min == 31 and .update_interval_s == 120'

expect 0 probe --sim --station sample.station --json
json '.passed and .panel == "GDEW0102I4FC"'
json '.findings[] | select(.check == "busy").evidence | contains("D6")'

# The recipe, and the images that were built from it. Only Intel HEX has the extras.
expect 0 otp build recipe.otp -o rebuilt.hex
for image in image.bin image.hex rebuilt.hex; do
    expect 0 otp decode "$image" --chip ssd1680 --json
    json '[.ranges[].frames] == [146, 73] and .ranges[0].max_c == 10'
    [[ $image == *.bin ]] ||
        json '.extras | .vcom_v == -1.2 and (.user_id | startswith("6C 6F 74 20 37"))'
done

# A virtual panel that was burned, and then showed the checker; and the journal of that burn.
expect 0 otp status "${bench[@]}" --sim-state panel.state --sim-picture ink.png
json '(.unfinished | not) and .last.label == "SN1" and .last.result.outcome == "verified"'
expect 0 otp verify "panel.state.journal/$(jq -r .last.image out)" "${bench[@]}" \
    --sim-state panel.state
cat >ink.lua <<'LUA'
local epd = require "epdlab"
local ink, checker = epd.image.load("ink.png"), epd.image.load("checker")
for y = 0, 127 do
  for x = 0, 79 do
    assert(ink:get(x, y) == checker:get(x, y), "the ink is not the checker")
  end
end
LUA
expect 0 run ink.lua "${bench[@]}"
# Without its last line, the journal is that of a burn that was cut off.
sed -i '$d' panel.state.journal/journal-sim.jsonl
"$EPDLAB" otp status "${bench[@]}" --sim-state panel.state >out 2>err || true
json '.state == "complete"'

expect 0 decode temp.vcd --json
json '.chip == "ssd1680" and .findings == [] and (.commands | length) == 10'
json '.commands[] | select(.opcode == 27).reply_fields.celsius == 31'

# A run: its record with its log, and then the log alone.
expect 0 report run -o run.html --json
json '.runs[0] | .complete and .simulated and .rows == 8 and .verdict == "pass"'
json '.runs[0].checks[0] | [.name, .min, .value] == ["white_reflectance_pct", 30, 34.921]'
mv run/characterize.csv .
expect 0 report characterize.csv -o log.html --json
json '.runs[0] | .kind == "characterize" and .rows == 8'
has log.html 5997.5

# A lot, from its records and from its CSV; then a retest in it, under the limits.
for source in lot lot/lot.csv; do
    expect 0 report "$source" -o lot.html --force --json
    json '[.units, .outcomes.PASS, .outcomes.FAIL, .groups[0].failures[0].cause] == [2, 1, 1, "hv"]'
    json '.groups[0].measurements[] | select(.name == "white_reflectance_pct").mean == 34.983'
done
expect 0 station incoming "${bench[@]}" --out lot --serial SN2 --limits limits.csv
json '.attempt == 2 and .retest'
json '[.steps[].measurements[]] | INDEX(.name) | .update_ms.max == 7000 and
      (.white_reflectance_pct | [.min, .marginal_min] == [33, 34])'

# A calibration expires, so this copy is dated now. It has 100 counts dark and 1900 at 90 %.
sed -i -E "s/[0-9-]{10}T[0-9:]{8}/$(date -u +%FT%T)/" meter.cal
printf '#!/bin/sh\necho raw=800\n' >sensor
chmod +x sensor
expect 0 meter read --meter command:./sensor --calibration meter.cal --json
json '.reflectance_pct == 35'

# What release 0.2.0 added: a module's keys, waivers, a partly verified burn, a run's command.
cp -r "$TEST_SOURCE_DIR/tests/formats/samples/0.2.0" second
cd second || exit
expect 0 panels sample.panel --json
json '[.break_loop, .ping_pong, .default_first_source] == [false, false, 8]'
for source in lot lot/lot.csv; do
    expect 0 report "$source" -o lot.html --force --json
    json '.units == 1 and .outcomes.PASS == 1'
    has lot.html "partly verified"
    has lot.html "the check that the panel is blank"
done
expect 0 otp status --sim --panel SW0213E --out lot/otp --json
json '(.unfinished | not) and .last.result.outcome == "partly-verified"'
json '.last.waived == ["blank_check"]'
expect 0 report run -o run.html --json
json '.runs[0] | .complete and .verdict == "pass"'
has run.html "epdlab run characterize"

# A camera's rig and calibration. Whether they still hold depends on the virtual camera of the day.
expect 0 meter read "${bench[@]}" --meter camera --calibration camera.cal
json '.calibration.tile.y == 90 and .camera.ready'

# What a camera adds to a log and to a record, with the pictures that they name.
expect 0 report camera-run -o camera-run.html --json
json '.runs[0].checks | INDEX(.name) | .white_reflectance_pct.verdict == "not measured" and
      [.edge_ghost_l_star.value, .black_uniformity_l_star.value] == [0.485, 0.08]'
lacks camera-run.html "is missing"
has camera-run.html "Plain black"
for source in camera-lot camera-lot/records/SN3-*.json; do
    expect 0 report "$source" -o camera-lot.html --force
    has camera-lot.html "dead line (80 × 1) at 0,2"
    has camera-lot.html "dead pixels (25 px) at 55,28"
done

echo 'return require("epdlab").sim.film()' >film.lua
expect 0 run film.lua "${bench[@]}" --sim-film "$TEST_SOURCE_DIR/tests/formats/samples/0.2.0/sample.film"
json '[.swing_ms, .white_pct, .slowing_0_to_10_c, .edge_ratio] == [149.1, 34.94, 2.004, 3.2]'

# The pulses that response and temperature log for a fit, from ink with a swing of 150 ms.
expect 0 film fit film-logs -o fitted.film --json
json '(.film.swing_ms - 150 | fabs) < 8 and
      (.undetermined | index("darkening_ratio") == null and index("slowing_10_to_25_c") == null)'

# A camera's shortening of the factory's waveform, with the original's row.
expect 0 report tune-run -o tune-run.html --json
json '.runs[0] | .kind == "tune" and .complete and .rows == 5'
json '.runs[0].checks | INDEX(.name) | [.candidate.value, .busy_ms.value] == [3, 4478.5]'
has tune-run.html "--from factory"

# Stations on a Raspberry Pi: with a board file, with a shipped board, and with pins of their own.
while read -r station board name; do
    expect 0 emulate --panel GDEW0102I4FC --board "$board" --expect black -- \
        "$EPDLAB" show black --station "$station" --json
    has out "\"bench\": \"sim $name\""
done <<'END'
pi.station sample.board sample spidev:0.0
hat.station waveshare waveshare spidev:0.0
pins.station adafruit spidev:0.0
END
