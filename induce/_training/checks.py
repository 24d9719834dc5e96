"""Whether sound settings also suit this machine and this data."""

import os
import stat
from collections.abc import Collection
from pathlib import Path

from induce._console import warn
from induce._corpus.releases import find_treebanks
from induce._corpus.tags import NOUNS, UNIVERSAL_TAGS, VERBS
from induce._errors import InduceError
from induce._models.constraints import Constraints
from induce._training.processes import local_engine
from induce._training.settings import RunSettings


def check_resources(settings: RunSettings) -> None:
    """Raises unless the device and the data are there. A release may be downloaded to that end."""
    local_engine(settings)
    data = settings.data
    for split, path in (("train", data.train), ("dev", data.dev), ("test", data.test)):
        if path and str(path) != "-":
            _check_file(f"data.{split}", path)
    if data.train is None and data.release is not None:
        find_treebanks(data.root, data.release, data.treebanks)


def check_folder(key: str, folder: Path) -> None:
    """Raises if the folder could not be made or written to."""
    nearest = next(path for path in (folder, *folder.absolute().parents) if os.path.lexists(path))
    if not (os.access(nearest, os.W_OK | os.X_OK) and nearest.is_dir()):
        raise InduceError(f"{key} cannot be {folder}: {nearest} is not a folder that you can write to")


def warn_of_idle_constraints(constraints: Constraints, tags: Collection[str], source: Path) -> None:
    """A constraint that names tags which the data lacks would do nothing, unnoticed."""
    if constraints.root != "none" and (VERBS | NOUNS).isdisjoint(tags):
        warn(f"constraints.root has no effect: {source} has none of {', '.join(sorted(VERBS | NOUNS))}")
    for key in ("function_words", "must_have_dependent"):
        named = set(getattr(constraints, key))
        # A treebank need not use every universal tag.
        absent = named if named.isdisjoint(tags) else named.difference(tags, UNIVERSAL_TAGS)
        if absent:
            warn(f"constraints.{key} names tags that {source} lacks: {', '.join(sorted(absent))}")


def _check_file(key: str, path: Path) -> None:
    # It is not opened, since a pipe can be read only once.
    try:
        is_folder = stat.S_ISDIR(path.stat().st_mode)
    except OSError as error:
        raise InduceError(f"{key} must be a file, but cannot read {path}: {error.strerror}") from error
    if is_folder:
        raise InduceError(f"{key} must be a file, but {path} is a folder")
