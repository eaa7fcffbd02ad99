#!/bin/bash
# A camera's figures are relative until it is calibrated, and its rig is kept while it holds.
# shellcheck source=tests/support/cli.sh
source "$TEST_SOURCE_DIR/tests/support/cli.sh"
export XDG_STATE_HOME=$PWD/state
panel=(--sim --panel GDEW0102I4FC --sim-set seed=2)
# This film is darker than its sheet allows, which only a calibrated camera can know.
dark=("${panel[@]}" --meter camera --sim-set white_pct=25)

expect 0 meter read "${dark[@]}"
has out "(relative)"

expect 0 run response "${dark[@]}" --out relative --json
json '.relative and (.checks[0] | .name == "white_reflectance_pct" and .verdict == "not measured")'
json '.camera | .relative and .source.controls.exposure_auto == 1' relative/response.json
rm relative/response.json # the log alone says so too, even from a spreadsheet
sed -i 's/,true,/,WAHR,/' relative/response.csv
expect 0 report relative/response.csv -o relative.html --json
json '.runs[0] | .verdict == "incomplete" and .checks[0].verdict == "not measured"'
has relative.html "figures are relative"

expect 0 station incoming "${dark[@]}" --out lot --serial A1 --json
json '.camera.relative and (.steps[] | select(.name == "white").outcome == "NOT_APPLICABLE")'

dark+=(--calibration camera.cal)
expect 0 meter calibrate "${dark[@]}"
expect 0 meter read "${dark[@]}" --contrast --json
json '(.relative | not) and .camera.refreshes == 0 and (.white.reflectance_pct - 25 | fabs) < 0.5'
expect 1 station incoming "${dark[@]}" --out lot --serial A2 --json
json '.cause == "white" and (.camera.relative | not)'

# Under another lamp, neither the rig nor the calibration holds, and a station does not go on.
expect 3 station incoming "${dark[@]}" --sim-set lamp=0.7 --out lot --serial A3 --json
json '.camera.refreshes == 1 and (.reason | contains("calibration no longer holds"))'

sed -i 's/view = {/view = { 1,/' camera.cal.rig
expect 2 meter read "${dark[@]}"
has err "remove this rig"

# Pictures from a program: the tone curve is only assumed.
mkdir desk
cat >frames.lua <<'LUA'
local epd = require "epdlab"
epd.camera():set_up()
epd.camera():save_frame("1.png")
for i, picture in ipairs { "black", "white" } do
  epd.panel():show(picture)
  epd.camera():save_frame(i + 1 .. ".png")
end
epd.camera():save_frame("4.png")
LUA
expect 0 run frames.lua "${panel[@]}" --meter camera --sim-set camera_tone=srgb --out desk
cat >desk/scan <<'END'
#!/bin/bash
pictures=("$(dirname "$0")"/*.png)
mv "${pictures[0]}" "$1"
END
chmod +x desk/scan
scanner=("${panel[@]}" --meter 'camera:command:desk/scan {}')
expect 0 meter read "${scanner[@]}" --contrast --json
json '.camera.tone == "assumed" and .relative and .contrast > 8 and .contrast < 11'
has err "assumed to be sRGB"
expect 2 meter calibrate "${scanner[@]}" --tile 90
has err "only assumed"

echo 'return { format = 1, meter = "camera:command:./scan {}" }' >desk/desk.station
echo 'print(require("epdlab").meter().name)' >name.lua
expect 0 run name.lua --station desk/desk.station --panel GDEW0102I4FC
has out "$(realpath desk)/"
