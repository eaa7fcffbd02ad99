#!/bin/bash
# What a report plots of the user's own log.
# shellcheck source=tests/support/cli.sh
source "$TEST_SOURCE_DIR/tests/support/cli.sh"

# plots TITLES SOURCE OPTION...
plots() {
    expect 0 report "${@:2}" -o page.html --force
    local titles
    titles=$(grep -o '>[^<>]* against [^<>]*</text>' page.html | sed 's/^>//; s/<.*//' | paste -sd,)
    [[ $titles == "$1" ]] || fail "the plots are: $titles"
}
lines() { for name; do has page.html ">$name</text>"; done; }

expect 0 run "$TEST_SOURCE_DIR/tests/report/sweep.lua" volts=9,12,15 --sim --panel GDEH0213D30LT --out s
plots "l_star against frames,busy_ms against frames" s
lines "9 V" "12 V" "15 V"
plots "l_star against volts" s --x Volts --y l_star
lines "frames 2" "frames 16"
plots "l_star against volts,busy_ms against volts" s --by frames
plots "busy_ms against frames" s --y busy_ms --by none
lacks page.html ">9 V<"
expect 2 report s --x vots -o none.html
has err "choose from time, volts, frames"
expect 2 report s --y time -o none.html
has err "holds no numbers"

# With a row of units, cut short, and sorted by a spreadsheet.
sed '1a ,V,,ms,L*,' s/sweep.csv >units.csv
plots "l_star against frames,busy_ms against frames" units.csv
head -n 11 s/sweep.csv >cut.csv
plots "l_star against frames,busy_ms against frames" cut.csv
{ head -n 1 s/sweep.csv && tail -n +2 s/sweep.csv | sort -t, -k5n; } >sorted.csv
plots "l_star against frames,busy_ms against frames" sorted.csv

# Other names, with the measurement first, a repeat, and the long loop outside.
awk 'BEGIN { print "Gloss,Soak s,Repeat,Oven C"
    for (s = 1; s <= 12; s++) for (r = 1; r <= 2; r++) for (c = 10; c <= 30; c += 10)
        print s * c + r / 7 + c / 1000 "," s "," r "," c }' >own.csv
plots "Gloss against Soak s" own.csv
lines "10 °C" "30 °C"
printf '%s\n' film,frames,l_star old,1,20 old,2,31 new,1,22 new,2,35 >words.csv
plots "l_star against frames" words.csv
lines old new

# No sweep: one variable, and a column that only follows it.
printf '%s\n' frames,length_ms,gloss 1,20,5 1,20,6 2,40,8 2,40,9 3,60,11 3,60,12 >one.csv
plots "length_ms against frames,gloss against frames" one.csv

# A shipped script's log keeps its verdict.
expect 0 run response pulse_ms=40,200 volts=10,5 --sim --panel GDEW0102I4FC --out r
plots "busy_ms against pulse_ms" r --x pulse_ms --y busy_ms --by volts
has out "Verdict: pass"
