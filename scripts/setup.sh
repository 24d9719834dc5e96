#!/usr/bin/env bash
# Makes .venv in this clone and installs the package with its dev tools, unless that is already done.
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

# The folder counts too, since an editable install points at it.
wanted="$(pwd -P) $(cat pyproject.toml constraints.txt | cksum)"
stamp=.venv/installed-from
if [[ -x .venv/bin/python && -f $stamp && $(<"$stamp") == "$wanted" ]]; then
    exit 0
fi

if [[ ! -x .venv/bin/python ]]; then
    python=$(find_python)
    echo "Making $PWD/.venv" >&2
    # A half-made environment would pass for a whole one next time.
    "$python" -m venv .venv >&2 || { rm -f .venv/bin/python; exit 1; }
elif ! is_supported .venv/bin/python; then
    echo "error: $PWD/.venv is not Python 3.11, 3.12 or 3.13. Remove it and run this again." >&2
    exit 1
fi

.venv/bin/python -m pip install --constraint constraints.txt --editable '.[dev]' >&2
echo "$wanted" >"$stamp"
