#!/bin/bash
# `lut tune` on a Pi 5 that cannot read from the controller.
# shellcheck source=tests/bus/on_pi.sh
source "$TEST_SOURCE_DIR/tests/bus/on_pi.sh"

# The meter looks at the first pixel of the last refresh's picture, which no PNG filter changes.
cat >meter.py <<'END'
import glob, zlib
png = open(max(glob.glob("seen/refresh-*.png")), "rb").read()
green = zlib.decompressobj().decompress(png[png.index(b"IDAT") + 4:], 4)[2]
print(35 * ((green / 255 + 0.055) / 1.055) ** 2.4)
END
panel=GDEW0102I4FC
on_pi 0 $panel --host pi5 -o seen -- lut tune --board waveshare -o pi.lut \
    --meter "command:/usr/bin/python3 -IS meter.py"
was_clean
awk -F, 'NR == 1 { for (i = 1; i <= NF; i++) at[$i] = i; next }
    $at["bench"] == "sim waveshare spidev:0.0" && $at["temperature_c"] == "" { good++ }
    END { exit !(good > 3 && good == NR - 1) }' pi-tune/tune.csv || fail "$(cat pi-tune/tune.csv)"

# The virtual bench's own meter judges the result, by the datasheet's contrast of 8.
bench=(--sim --panel "$panel" --sim-state ink --json)
for colour in black white; do
    expect 0 show $colour --lut pi.lut "${bench[@]}"
    expect 0 meter read "${bench[@]}"
    mv out $colour.json
done
json ".reflectance_pct / $(jq .reflectance_pct black.json) >= 8" white.json
