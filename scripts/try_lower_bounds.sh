#!/usr/bin/env bash
# Installs the oldest version that pyproject.toml allows of each library, in a new environment, and uses them.
# PYTHON names the interpreter, which should be the oldest too.
set -euo pipefail
project=$(CDPATH='' cd -- "$(dirname -- "${BASH_SOURCE[0]}")/.." && pwd)
folder=$(mktemp -d)
trap 'rm -rf "$folder"' EXIT
cd "$folder"

"${PYTHON:-python3.11}" -m venv venv
source venv/bin/activate
python - "$project/pyproject.toml" >oldest.txt <<'END'
import sys, tomllib
for requirement in tomllib.load(open(sys.argv[1], "rb"))["project"]["dependencies"]:
    print(requirement.partition(",")[0].replace(">=", "=="))
END
pip install --quiet --constraint oldest.txt "$project"

export WANDB_MODE=offline WANDB_ERROR_REPORTING=false
python -m induce.train hydra.run.dir=run
text=run/synthetic-demo-data/synthetic-demo-dev.conllu
python -m induce.train -m data.train=$text data.trees=$text model=dmv,neural optimizer.iterations=2 hydra.sweep.dir=sweep
induce parse run/synthetic-demo/model $text -o parsed.conllu
induce evaluate $text parsed.conllu
induce report run
python -c '
import induce, torch
for engine in ("torch", "fused"):
    weights = torch.zeros(1, 5, 5), torch.zeros(1, 5, 2, 2, 2), torch.zeros(1, 5)
    assert induce.LeftCornerCRF(*weights, depth=1, engine=engine).partition.exp().round() == 90'
echo "The oldest versions work:" $(<oldest.txt)
