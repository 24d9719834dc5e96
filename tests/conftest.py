import os
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")

os.environ["WANDB_MODE"] = "offline"
os.environ["WANDB_ERROR_REPORTING"] = "false"

if os.environ.get("INDUCE_UD_ROOT"):
    # Tests start processes in other folders.
    os.environ["INDUCE_UD_ROOT"] = str(Path(os.environ["INDUCE_UD_ROOT"]).resolve())


@pytest.fixture(scope="session")
def ud_root():
    """The folder that holds ud-treebanks-v1.1/ and ud-treebanks-v2.15/."""
    if not os.environ.get("INDUCE_UD_ROOT"):
        pytest.skip("needs real treebanks: set INDUCE_UD_ROOT")
    return Path(os.environ["INDUCE_UD_ROOT"])
