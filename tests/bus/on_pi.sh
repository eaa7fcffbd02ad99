# shellcheck shell=bash
# Sourced in place of support/cli.sh by the tests that run epdlab on a virtual Raspberry Pi.
# shellcheck source=tests/support/cli.sh
source "$TEST_SOURCE_DIR/tests/support/cli.sh"

# emulate EMULATE-OPTION... -- COMMAND...: leaves the command's output in out and err, its exit
# status in $status (null after a signal), and what the virtual panel saw in seen.json.
emulate() {
    local options=()
    while [[ $1 != -- ]]; do
        options+=("$1")
        shift
    done
    timeout 250 "$EPDLAB" emulate --json --force --time-limit 100000 "${options[@]}" -- \
        sh -c 'exec "$@" >out 2>err' sh "${@:2}" >seen.json 2>seen.err </dev/null || true
    # Not with jq, which takes longer to start than most of these runs take.
    status=$(sed -n 's/^ *"exit_status": \([0-9a-z]*\).*/\1/p' seen.json)
}

# on_pi STATUS PANEL EMULATE-OPTION... -- ARGUMENT...: runs epdlab with that panel.
on_pi() {
    local wanted=$1 panel=$2 options=()
    shift 2
    while [[ $1 != -- ]]; do
        options+=("$1")
        shift
    done
    emulate --panel "$panel" "${options[@]}" -- "$EPDLAB" "${@:2}" --panel "$panel"
    [[ $status == "$wanted" ]] ||
        fail "$panel ${options[*]} $* gave status $status, not $wanted: $(cat seen.err)"
}

# The panel misheard nothing, and was left without its high voltage.
was_clean() {
    json 'all(.findings[]; .severity != "error") and all(.remarks[]; .kind != "violation")' seen.json
}
