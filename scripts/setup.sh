#!/usr/bin/env bash
# Makes .venv in this clone and installs the package, unless that is already done.
#   scripts/setup.sh        what training and parsing need
#   scripts/setup.sh dev    the test and lint tools too
# PYTHON names the interpreter for a new .venv.
set -euo pipefail
CDPATH='' cd -- "$(dirname -- "${BASH_SOURCE[0]}")/.."

is_supported() {
    "$1" -c 'import sys; sys.exit(not (3, 11) <= sys.version_info[:2] <= (3, 13))' 2>/dev/null
}

find_python() {
    local candidates=(python3 python3.13 python3.12 python3.11) candidate
    if [[ -n ${PYTHON:-} ]]; then
        candidates=("$PYTHON")
    fi
    for candidate in "${candidates[@]}"; do
        if is_supported "$candidate"; then
            echo "$candidate"
            return
        fi
    done
    echo "error: induce needs Python 3.11, 3.12 or 3.13, but ${candidates[0]} is" \
        "$("${candidates[0]}" --version 2>/dev/null || echo "not installed")." \
        "Name another, as in: PYTHON=python3.12 scripts/setup.sh" >&2
    return 1
}

# Prints one line, and the command's own words only if it fails.
step() {
    local log status=0 start=$SECONDS
    log=$(mktemp)
    printf '%s ... ' "$1" >&2
    "${@:2}" >"$log" 2>&1 || status=$?
    if [[ $status == 0 ]]; then
        echo "done in $((SECONDS - start)) s" >&2
    else
        echo "failed:" >&2
        cat "$log" >&2
    fi
    rm -f "$log"
    return "$status"
}

install() {
    .venv/bin/python -m pip install --constraint constraints.txt "$@"
}

# The folder counts too, since an editable install points at it.
wanted="$(pwd -P) $(cat pyproject.toml constraints.txt | cksum)"
extra=${1:-}
if [[ $# -gt 1 || ! $extra =~ ^(dev)?$ ]]; then
    echo "usage: scripts/setup.sh [dev]" >&2
    exit 2
fi
stamp=.venv/installed-from
if [[ -x .venv/bin/python && -f $stamp && $(<"$stamp") == "$wanted $extra"* ]]; then
    exit 0
fi

if [[ ! -x .venv/bin/python ]]; then
    python=$(find_python)
    # A half-made environment would pass for a whole one next time.
    step "Making $PWD/.venv" "$python" -m venv .venv || { rm -f .venv/bin/python; exit 1; }
elif ! is_supported .venv/bin/python; then
    echo "error: $PWD/.venv is not Python 3.11, 3.12 or 3.13. Remove it and run this again." >&2
    exit 1
fi

step "Installing PyTorch, which can take a few minutes" install torch
step "Installing induce and its other libraries" install --editable .
if [[ -n $extra ]]; then
    step "Installing the test and lint tools" install --editable '.[dev]'
fi
echo "$wanted $extra" >"$stamp"
