#!/bin/bash
# `film fit`: it finds the film that made the logs, and says when it cannot.
# shellcheck source=tests/support/cli.sh
source "$TEST_SOURCE_DIR/tests/support/cli.sh"
bench=(--sim --panel GDEH0213D30LT)

# Two of the benchmark's films, of which the second is red.
"$TEST_SOURCE_DIR/tests/benchmarks/film_fit" "$EPDLAB" 1 2 >out 2>err || fail "the benchmark failed"
has out "unseen (simulated): 2 of 2 within"

near() { json "(.film.$1 / $2 - 1 | fabs) < ${3:-0.03}"; }
cat >true.film <<'END'
{ format = 1, swing_ms = 220, white_pct = 41, darkening_ratio = 1.3, slowing_0_to_10_c = 1.5,
  edge_ratio = 9 }
END
bench+=(--sim-film true.film)
expect 0 run response "${bench[@]}" --out "a,b"
expect 0 run temperature set_c=0,10,25 "${bench[@]}" --out cold
expect 0 film fit "a,b" cold/temperature.csv -o all.film --json
json '.passed and .simulated and .rms_l_star < 0.2 and .plot == "all-fit.html" and .notes == []'
near swing_ms 220 && near white_pct 41 && near darkening_ratio 1.3 && near slowing_0_to_10_c 1.5
json '(["edge_ratio", "slowing_below_0_c", "red_s"] - .undetermined) == [] and .film.edge_ratio == 3.2'
has all.film "The data did not determine these"
has all-fit.html "Black to white at each temperature"
expect 2 film fit "a,b" -o all.film
has err "--force"

# Without the cold nothing is known of it; a copy of a log does not count twice.
cp "a,b/response.csv" log.csv
expect 0 film fit log.csv "a,b" -o warm.film --json
json '(.undetermined | index("slowing_0_to_10_c")) and .film.slowing_0_to_10_c == 2'
json '(.logs | length) == 1 and (.notes[0] | contains("repeats"))'
mv out warm.json

# A spreadsheet's semicolons, decimal commas and capitals.
sed -E 's/,/;/g; s/;([0-9]+)\.([0-9]+);/;\1,\2;/g; s/;([0-9]+)\.([0-9]+);/;\1,\2;/g; s/pulse;/PULSE;/
        s/$/\r/' log.csv >sheet.csv
expect 0 film fit sheet.csv -o sheet.film --json
json ".film == $(jq .film warm.json)"

# As release 0.1.0 logged: the cold shows only in what a known waveform leaves undone.
grep -v ',darken' log.csv >old.csv
expect 0 lut new fast drive_frames=14 --panel GDEH0213D30LT -o short.lut
"$EPDLAB" run temperature set_c=0,5,10,15,25 "${bench[@]}" --lut short.lut --out lut >out 2>err || true
sed -i '/,pulse/d' lut/temperature.csv cold/temperature.csv
expect 0 film fit old.csv lut -o old.film --json
near swing_ms 220 && near slowing_0_to_10_c 1.5 0.06
expect 0 film fit old.csv cold -o otp.film --json
json '(.undetermined | index("slowing_0_to_10_c")) and (.notes[0] | contains("says nothing"))'
expect 2 film fit cold -o none.film
has err "says nothing"

# change AWK: the log, with that done to the l_star of its pulses, which is $L.
change() {
    awk -F, -v OFS=, "NR == 1 { for (i = 1; i <= NF; i++) if (\$i == \"l_star\") L = i }
        NR > 1 && \$4 != \"trace\" { $1 } 1" log.csv >changed.csv
}
# shellcheck disable=SC2016 # for awk
{
    change 'if (NR == 12) $L += 12'
    expect 0 film fit changed.csv -o stray.film --json
    json '.notes[0] | contains("changed.csv:12")'
    near swing_ms 220
    change '$L = 20 + NR * 37 % 45'
    expect 1 film fit changed.csv -o bad.film --json
    json '(.passed | not) and .rms_l_star > 3'
    [[ ! -e bad.film && -e bad-fit.html ]] || fail "a bad fit must leave only its plots"
    change '$L = 40'
    expect 2 film fit changed.csv -o none.film
    has err "the ink did not move"
    change '$L = $(L - 1) = ""'
    expect 2 film fit changed.csv -o none.film
    has err "with a meter"
    change 'if (NR == 9) $L = "dark"'
    expect 2 film fit changed.csv -o none.film
    has err "changed.csv:9"
    change '$3 = "OTHER"; $L += 0.5'
    expect 2 film fit log.csv changed.csv -o none.film
    has err "two panels"
}
expect 2 film fit "$TEST_SOURCE_DIR/tests/formats/samples/0.1.0/run" -o none.film
has err "has no rows of"

# A camera's relative figures give the speeds, and no reflectance.
sed '1s/$/,relative/; 2,$s/$/,true/' log.csv >camera.csv
expect 0 film fit camera.csv -o camera.film --json
json '.relative and (.film | has("white_pct") or has("black_pct") | not)'
near swing_ms 220
expect 0 show white --sim --panel GDEH0213D30LT --sim-film camera.film
expect 0 run temperature set_c=10 "${bench[@]}" --out spot
expect 2 film fit camera.csv spot -o none.film
has err "one meter"
