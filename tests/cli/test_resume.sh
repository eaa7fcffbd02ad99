#!/usr/bin/env bash
# RESUME_STRIDE=N cuts each run every N USB transfers, in place of the few places tried by default.
# shellcheck source=tests/support/cli.sh
source "$(dirname "${BASH_SOURCE[0]}")/../support/cli.sh"

bench=(--sim --panel GDEW0102I4FC --sim-set noise=0)

# A trace's samples fall as the sensor's clock has it, so it stands as the number of its starts.
steady() {
    awk -F, '$4 != "trace" { print; next } { starts += !seen++ || $9 < ms; ms = $9 }
        END { print "traces," starts + 0 }' "$1"
}

# Every row must be the unbroken run's, but for its time and a little in its figures.
same_rows() {
    awk -F, 'NR == FNR { whole[FNR] = $0; rows = FNR; next }
        FNR == 1 { split($0, name) }
        { split(whole[FNR], cell)
          for (i = 2; i <= NF; i++)
              if ($i != cell[i] && name[i] != "uncertain_cycles" &&
                  !($i ~ /^-?[0-9.e-]+$/ && name[i] ~ /_(ms|s|pct|star)$/ && ($i - cell[i]) ^ 2 < 1))
                  { print "line " FNR ": " name[i] " is " $i ", not " cell[i]; bad = 1 } }
        END { exit bad || FNR != rows }' <(steady "$1") <(steady "$2") || fail "$2 differs from $1"
}

# survives STRIDE SCRIPT ARGUMENT...: unplugs it ever later, until it gets to the end.
survives() {
    local stride=${RESUME_STRIDE:-$1} name=$2 at
    shift
    expect 0 run "$@" "${bench[@]}" --out whole
    for ((at = stride; ; at += stride)); do
        "$EPDLAB" run "$@" "${bench[@]}" --sim-set unplug_at=$at --out "$name$at" &>err && break
        expect 0 run "$@" "${bench[@]}" --out "$name$at" --resume
        same_rows "whole/$name.csv" "$name$at/$name.csv"
        json "[.complete, .verdict] == [true, $(jq .verdict "whole/$name.json")]" "$name$at/$name.json"
    done
    ((at > stride)) || fail "$name was never interrupted"
}
survives 20000 characterize frames=2,4
survives 15000 endurance cycles=4 every=2
survives 5450 bistability readings=2
if [[ ${RESUME_STRIDE:-} ]]; then
    survives 0 response pulse_ms=40,200 volts=10
    survives 0 temperature set_c=10,25
    survives 0 vcom from=-1.6 to=-0.4 step=0.3
    survives 0 ghosting updates=4 --lut full
    survives 0 compare repeats=2
fi

# cut NAME LINES: the log of a run that was killed after so many lines.
cut_run() {
    rm -rf cut && mkdir cut
    head -n "$2" "whole/$1.csv" >"cut/$1.csv"
    jq '.complete = false' "whole/$1.json" >"cut/$1.json"
}
resume=(run endurance cycles=4 every=2 "${bench[@]}" --out cut --resume)

cut_run endurance 4
printf '2026-01-01T00:0' >>cut/endurance.csv
expect 0 "${resume[@]}"
has err "was cut short and is dropped"
has err "only partly logged"
has out "Up to 2 cycles are uncertain"
same_rows whole/endurance.csv cut/endurance.csv
cp -r cut finished
expect 0 "${resume[@]}"
has err "nothing to do"
diff -r cut finished

# refused TEXT ARGUMENT...: and nothing is changed.
refused() {
    rm -rf before && cp -r cut before
    expect 2 "${@:2}"
    has err "$1"
    diff -r before cut
}
cut_run endurance 3
refused "cycles was 4 and is now 6" run endurance cycles=6 every=2 "${bench[@]}" --out cut --resume
refused "the waveform (lut) was not given" "${resume[@]}" --lut full
refused "--panel was GDEW0102I4FC" run endurance cycles=4 every=2 --sim --panel WAA --out cut --resume
refused "continue it with --resume" run endurance cycles=4 every=2 "${bench[@]}" --out cut
refused "keep one" "${resume[@]}" --force
exec 9<cut/endurance.csv && flock 9
refused "another run" "${resume[@]}"
exec 9<&-
for saved in 's/$/\r/' 's/,/;/g' 's/false/FALSE/'; do
    cut_run endurance 3
    sed -i "$saved" cut/endurance.csv
    refused spreadsheet "${resume[@]}"
done

# A profile whose way up was corrected since is the same experiment; one with another limit is not.
cut_run endurance 3
jq '.complete = false | .profile.update_ms.max += 1' whole/endurance.json >cut/endurance.json
refused "the profile's update_ms" "${resume[@]}"
jq '.complete = false | .profile += {mirror_y: true, first_source: 8, ping_pong: true}' \
    whole/endurance.json >cut/endurance.json
expect 0 "${resume[@]}"
same_rows whole/endurance.csv cut/endurance.csv

# White was first read 30 hours ago, and the panel has kept it.
hold=(run bistability readings=2 "${bench[@]}" --sim-state ink --out cut --resume)
cut_run bistability 2
sed -i "2s/^[^,]*/$(date -u -d '30 hours ago' +%FT%T.000Z)/" cut/bistability.csv
expect 0 show black "${bench[@]}" --sim-state ink
expect 2 "${hold[@]}"
has err "no longer shows white"
expect 0 show white "${bench[@]}" --sim-state ink
expect 0 "${hold[@]}"
has out "For 30 h, white was not read"

# The manual's example, killed in the middle of a step.
awk '/^## Make it resumable/ { here = 1 } here && /^```/ { if (on++) exit; next } on' \
    "$TEST_SOURCE_DIR/docs/scripting.md" >mine.lua
expect 0 run mine.lua "${bench[@]}" --out whole
sed 's/epd.lut()/"fast"/' mine.lua >named.lua
expect 2 run named.lua "${bench[@]}" --out named
has err 'pass epd.wave.load("fast")'
# shellcheck disable=SC2016 # for the child's shell
sed -i 's/^    recorder:round_trip.*/& if number == 3 and not epd.run.info().resume then os.execute("kill -9 $PPID") end/' mine.lua
expect 137 run mine.lua "${bench[@]}" --out killed
expect 0 run mine.lua "${bench[@]}" --out killed --resume
same_rows whole/mine.csv killed/mine.csv
