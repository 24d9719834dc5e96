#!/usr/bin/env bash
# Sets up, then trains on the synthetic demo corpus. Arguments go to induce.train.
set -euo pipefail
clone=$(CDPATH='' cd -- "$(dirname -- "${BASH_SOURCE[0]}")/.." && pwd)

"$clone/scripts/setup.sh"
exec "$clone/.venv/bin/python" -m induce.train "$@"
