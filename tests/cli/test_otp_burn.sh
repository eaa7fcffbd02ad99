#!/usr/bin/env bash
# Each shipped recipe, from the file to the refreshes of a burned panel in new processes.
recipes=$(cd "$(dirname "$0")/../../lut" && pwd)
# shellcheck source=tests/support/cli.sh
source "$(dirname "$0")/../support/cli.sh"
export XDG_STATE_HOME=$PWD/state

for panel in GDEW0213Z16 GDEW0102I4FC SW0213E-SV01 GDEH0213D30LT WAA0213A2BNA6NXXX000; do
    bench=(--sim --panel "$panel" --sim-state "$panel.state" --json)
    expect 0 otp build starter --panel "$panel" -o "$panel.hex" --json
    sha256=$(jq -r .sha256 out)
    expect 0 otp burn "$panel.hex" "${bench[@]}" --sim-set otp=blank --yes --accept-unverified \
        --label SN1
    # Nothing of an SSD1673's OTP can be read.
    outcome=$([[ $panel == SW0213E* ]] && echo partly-verified || echo verified)
    json ".passed and .outcome == \"$outcome\" and .verification.passed and .vpp_raised"
    json "(.journal | first.event == \"intent\" and last.outcome == \"$outcome\") and
          all(.journal[]; .simulated and .label == \"SN1\" and .image_sha256 == \"$sha256\")"
    json ".journal == $(jq -s . "$panel.state.journal/journal-sim.jsonl")"

    cat >edges.lua <<'LUA'
local epd = require "epdlab"
local panel, times = epd.panel(), {}
for celsius in io.read("a"):gmatch("%S+") do
  panel:force_temperature(tonumber(celsius))
  times[celsius] = panel:show("white").busy_ms
end
return times
LUA
    expect 0 otp decode "$panel.hex" --panel "$panel" --json
    jq '[.ranges[] | select(.differential | not)]' out >ranges
    jq '[.[].max_c | select(. < 100) | floor | ., . + 1] | unique[]' ranges >edges
    "$EPDLAB" run edges.lua "${bench[@]}" --out results <edges >out 2>err || fail "no refresh"
    jq -e --slurpfile ranges ranges '
        [.. | objects | to_entries[] | select(.key | test("^-?[0-9]+$"))
         | (.key | tonumber) as $c
         | .value / ($ranges[0] | map(select(.min_c < $c and $c <= .max_c)) | last.busy_ms)]
        | length >= 6 and all(. > 0.97 and . < 1.05)' out >/dev/null ||
        fail "$panel plays another waveform than $(cat ranges)"
    # And from the recipe's own text: at each edge the time changes as its scale_time does.
    grep 'waveform = "full"' "$recipes/$panel/recipe.otp" | jq -Rn '[inputs | {
        max_c: (capture("max_c = (?<n>[-0-9]+)").n // null),
        scale: (capture("scale_time = (?<n>[0-9.]+)").n // "1" | tonumber)}]' >asked
    jq -e --slurpfile asked asked '. as $ms | $asked[0] as $r | [range($r | length - 1)
        | $ms[$r[.].max_c] / $ms[$r[.].max_c | tonumber + 1 | tostring] * $r[. + 1].scale / $r[.].scale]
        | length >= 3 and all(. > 0.93 and . < 1.07)' out >/dev/null || fail "$panel: not $(cat asked)"

    # Neither --yes nor --accept-unverified is needed to do nothing.
    expect 0 otp burn starter "${bench[@]}"
    json '.outcome == "unchanged" and (.vpp_raised | not) and .journal == []'
done
[[ ! -e state ]] || fail "virtual panels left files in the state folder"
