#!/bin/bash
# Pictures that the virtual camera did not make are read rightly, or their fault is named.
# shellcheck source=tests/support/cli.sh
source "$TEST_SOURCE_DIR/tests/support/cli.sh"

cat >scan <<'END'
#!/bin/bash
pictures=(*.pgm)
mv "${pictures[0]}" "$1"
END
chmod +x scan
cat >read.lua <<'LUA'
local epd = require "epdlab"
local draw = dofile(os.getenv("TEST_SOURCE_DIR") .. "/tests/measure/desk.lua")
local first, later = load("return " .. os.getenv("SCENES"))()
draw("1.pgm", "chart", first)
draw("2.pgm", "half", later or first)
local image = epd.image.new()
image:fill(0, 0, 80, 64, "black")
epd.panel():show(image)
local photo = epd.camera():take()
local clear = math.max(1, math.ceil(3 * photo.blur_px))
return { black = photo:read { 8, 62 - clear, 64, 2 }.reflectance_pct,
  white = photo:read { 8, 64 + clear, 64, 2 }.reflectance_pct,
  refreshes = epd.camera():info().refreshes }
LUA

# desk STATUS 'FIRST SCENE[, LATER SCENE]'
desk() {
    SCENES=$2 expect "$1" run read.lua --sim --panel GDEW0102I4FC --json \
        --meter 'camera:command:./scan {}' --calibration desk.cal
}

for scene in '{}' '{ sharpened = true }' '{ board = true }' '{ ground = 0.35 }'; do
    rm -f desk.cal.rig
    desk 0 "$scene"
    json '(.black - 3.5 | fabs) < 0.1 and (.white - 35 | fabs) < 0.4'
done

while IFS='|' read -r scenes fault; do
    rm -f desk.cal.rig
    desk 3 "$scenes"
    has err "$fault"
done <<'END'
{ linear = true }|exposure: as sRGB, the chart has a contrast
{ limited = true, gain = 3.5 }|clipping:
{ ground = 0.9 }|exposure: nothing round the panel
{ ground = 0.4 }|not found: the panel's outline
{}, { shadow = true }|exposure: part of the panel's rim
{}, { glare = 0.03, at = 30 }|glare:
{}, { glare = 0.08, at = 100 }|glare:
END

# A kept rig sees new glare too. It could be another panel's blotch, so the chart comes next.
rm -f desk.cal.rig
desk 0 '{}'
desk 3 '{}, { glare = 0.03, at = 30 }'
has err "glare: part of the panel is lighter than at the last run's set-up"
desk 0 '{}'
json '.refreshes == 1'
