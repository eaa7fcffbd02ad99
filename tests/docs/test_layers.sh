#!/usr/bin/env bash
# Dependencies point one way, as docs/architecture.md draws them.
# shellcheck source=tests/support/cli.sh
source "$TEST_SOURCE_DIR/tests/support/cli.sh"
export LC_ALL=C

# A folder may use itself and those of a lower rank. The virtual bench uses only film and base, and
# only the code that opens a bench, and the bindings above it, can reach it. Every layer may ask a
# controller's descriptor, and a controller's operations may use the layers below the bench.
cat >rules.awk <<'END'
BEGIN {
    n = split("base|bus wave image|chip|panel|otp measure capture|bench predict|lua|monitor|emulate", layers, "|")
    for (i = 1; i <= n; i++)
        for (j = split(layers[i], names, " "); j > 0; j--)
            rank[names[j]] = i
    rank["sim"] = rank["film"] = rank["otp"]
}
{ allowed = ($1 in rank) && ($2 in rank) && ($1 == $2 || rank[$2] < rank[$1]) }
$2 == "controllers" { allowed = 1 }
$1 == "controllers" { allowed = $2 == $1 || ($2 in rank) && $2 != "sim" && rank[$2] < rank["bench"] }
$1 == "film" { allowed = $2 == "film" || $2 == "base" }
$1 == "sim" { allowed = $2 == "sim" || $2 == "film" || $2 == "base" || $4 ~ /^epd_chip_(name|parse)$/ }
!allowed { print $1 " must not use " $2 ": " $3 " " $4 }
END
violations() { awk -f rules.awk "$@"; }

printf '%s\n' "bus chip" "wave bus" "sim wave" "panel sim" "otp sim" "new base" "otp chip" \
    "bench sim" "film sim" "film controllers" "sim film" >sample
[[ $(violations sample | wc -l) == 8 ]] || fail "the rules let a violation through"

# Each public header belongs to a folder, and is held to that folder's rule.
cat >homes <<'END'
base api chip_id console error file finding link profile text
bus adapter bus
wave wave wave_diff wave_edit wave_export wave_generate wave_import wave_info wave_layout wave_lint
image image
chip check chip evidence probe
panel command diagnostics panel profile_file
otp otp otp_file otp_plan otp_verify
measure calibration camera csv defects meter recording
capture decode
film film
sim sim sim_panel
bench bench chamber otp_burn
predict wave_predict
lua script wave_plot
monitor monitor
emulate emulate
END
cat >folders.awk <<'END'
function folder(path, parts) {
    sub("^include/", "", path)
    split(path, parts, "/")
    return parts[1] != "epdlab" ? parts[1] : (path in home) ? home[path] : "homeless"
}
NR == FNR { for (i = 2; i <= NF; i++) home["epdlab/" $i ".h"] = $1; next }
{ print folder($1), folder($2), $1, $2 }
END
folders() { awk -f "$scratch/folders.awk" "$scratch/homes" -; }

printf '%s\n' "chip/a.c epdlab/panel.h" "include/epdlab/wave.h epdlab/chip.h" "lua/a.c epdlab/new.h" \
    "sim/a.c epdlab/wave.h" "panel/a.c epdlab/chip.h" | folders >sample
[[ $(violations sample | wc -l) == 4 ]] || fail "the rules let a public header through"

cd "$TEST_SOURCE_DIR/core" || exit
grep -r --include='*.[ch]' '^#include "' . | sed -E 's|^\./([^:]*):#include "([^"]*)".*|\1 \2|' |
    folders >"$scratch/uses"
# What a header declares: a line that starts with a type, and names a function.
grep -E '^[a-z].*[ *]epd_[a-z0-9_]+\(' include/epdlab/*.h | grep -vE ':(typedef|static) ' |
    sed -E 's|^([^:]*):[^(]*[ *](epd_[a-z0-9_]+)\(.*|\1 \2|' | folders >"$scratch/declared"
find . -name '*.c' ! -path './emulate/standin/*' -printf '%P.o\n' >"$scratch/objects"
grep -rh '^#include "' include | grep -v '"epdlab/' >"$scratch/out" &&
    fail "a public header includes an internal one"

# The objects show where each function really is: for its callers, and for its header.
cd "$TEST_BUILD_DIR/core/CMakeFiles/epdlab_objects.dir" || exit
xargs nm -APg <"$scratch/objects" >"$scratch/symbols"
cd "$scratch" || exit
awk '$2 !~ /^epd_/ { next }
     { folder = $1; sub("/.*", "", folder) }
     NR == FNR { if ($3 != "U") home[$2] = folder; next }
     $3 == "U" { print folder, home[$2], $1, $2 }' symbols symbols >>uses
awk 'NR == FNR { if ($3 != "U") { sub("/.*", "", $1); home[$2] = $1 }; next }
     { print $1, ($4 in home) ? home[$4] : "nowhere", $3, $4 }' symbols declared >>uses
has uses "chip chip include/epdlab/probe.h epd_probe_json"
has uses "panel bus panel/"
has uses " epd_sim_new"
violations uses >out
[[ ! -s out ]] || fail "a dependency points the wrong way"

# Only its own folder knows the MPSSE engine, and only core/bus calls a transport.
has symbols " epd_mpsse_send U"
grep ' epd_mpsse_' symbols | grep -v '^bus/mpsse/' >out && fail "the engine is used outside bus/mpsse"
grep -E ' bus/(mpsse/)?transport\.h$' uses | grep -v '^bus ' >out &&
    fail "a transport is used outside core/bus"

cd "$TEST_SOURCE_DIR/cli" || exit
grep -rhE '^#include ("|<epdlab|<\.\.)' . | sed 's/[<>]/"/g' | cut -d'"' -f2 | sort -u >"$scratch/headers"
while read -r header; do
    [[ $header != *..* && (-f $header || -f studio/$header || -f ../core/include/$header) ]] ||
        fail "cli/ includes $header, which is not public"
done <"$scratch/headers"
