#!/bin/sh
# One try at the nightly plan: waits for the cluster, then solves, or resumes what an earlier try left unfinished.
# Usage: pharmsched-nightly WORKBOOK OUT [OPTIONS OF SOLVE ...]
# The exit code is that of pharmsched. Only 1, or a kill, is worth another try.
set -eu
workbook=$1
out=${2%/}
shift 2
trap 'exit 130' INT TERM

# What a planner has edited or released on the board stays. The plan then goes into OUT-2, OUT-3 and so on.
first=$out
number=1
while [ -e "$out/release.json" ] || [ -e "$out/board.json" ]; do
    number=$((number + 1))
    out=$first-$number
done

is_worth_waiting() {
    status=$(pharmsched status --json 2>/dev/null) || return $(($? != 1))  # 2 is a malformed URL
    case $status in *'"workers": []'*) return 0 ;; esac
    return 1
}

# A run of another night, or of a workbook that has changed since, would give a plan that is out of date.
is_unfinished() {
    [ -f "$workbook" ] && [ -f "$out/run.json" ] &&
        [ -n "$(find "$out/run.json" -mmin -720)" ] &&
        grep -q '"kind": "solve"' "$out/run.json" &&
        grep -q '"state": "running"' "$out/run.json" &&
        grep -q "$(sha256sum <"$workbook" | cut -d ' ' -f 1)" "$out/run.json"
}

if [ -n "${PHARMSCHED_BROKER:-}" ] && is_worth_waiting; then
    patience=${PHARMSCHED_NIGHTLY_WAIT:-300}
    echo "Waiting up to $patience s for Redis and a worker."
    deadline=$(($(date +%s) + patience))
    # After the deadline pharmsched itself names the cause.
    while [ "$(date +%s)" -lt "$deadline" ] && is_worth_waiting; do sleep 2; done
fi

if is_unfinished; then
    exec pharmsched resume "$out"
fi
exec pharmsched solve "$workbook" --out "$out" "$@"
