"""Whether sound settings also suit this machine and this data."""

import os
import stat
from collections import Counter
from pathlib import Path

import numpy as np

from induce._console import warn
from induce._corpus.corpus import Corpus
from induce._corpus.releases import find_treebanks
from induce._corpus.tags import NOUNS, UNIVERSAL_TAGS, VERBS, are_universal
from induce._errors import InduceError
from induce._models.constraints import Constraints, with_synonyms
from induce._training.processes import local_engine
from induce._training.settings import RunSettings
from induce._training.tracking_mode import choose_mode


def check_resources(settings: RunSettings) -> None:
    """Raises unless the device, any wandb key and the data are there. A release may be downloaded."""
    local_engine(settings)
    choose_mode(settings.wandb.mode, os.environ)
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


def check_constraints(constraints: Constraints, corpus: Corpus, source: Path) -> None:
    """A constraint that names tags which the data lacks would do nothing, unnoticed."""
    tokens = np.bincount(corpus.tags, minlength=len(corpus.tag_names)).tolist()
    counts, tags = Counter(dict(zip(corpus.tag_names, tokens, strict=True))), with_synonyms(corpus.tag_names)
    if not are_universal(counts) and (overrides := _without_universal_tags(constraints, tags)):
        examples = ", ".join([tag for tag, _ in counts.most_common() if tag not in UNIVERSAL_TAGS][:4])
        raise InduceError(
            f"the constraints name universal tags, but {source} has other tags ({examples}); "
            f"add {' '.join(overrides)} (a list may name the file's own tags)"
        )
    if constraints.root != "none" and (VERBS | NOUNS).isdisjoint(tags):
        warn(f"constraints.root has no effect: {source} has none of {', '.join(sorted(VERBS | NOUNS))}")
    for key in ("function_words", "must_have_dependent"):
        named = set(getattr(constraints, key))
        # A treebank need not use every universal tag.
        absent = named if named.isdisjoint(tags) else named.difference(tags, UNIVERSAL_TAGS)
        if absent:
            warn(f"constraints.{key} names tags that {source} lacks: {', '.join(sorted(absent))}")


def _without_universal_tags(constraints: Constraints, tags: set[str]) -> list[str]:
    """The overrides, as typed in a shell, that leave no constraint on a universal tag which `tags` lacks."""
    overrides = [] if constraints.root == "none" or {"NOUN", "VERB"} <= tags else ["constraints.root=none"]
    for key in ("function_words", "must_have_dependent"):
        if UNIVERSAL_TAGS.intersection(getattr(constraints, key)) - tags:
            overrides.append(f"'constraints.{key}=[]'")
    return overrides


def _check_file(key: str, path: Path) -> None:
    # It is not opened, since a pipe can be read only once.
    try:
        is_folder = stat.S_ISDIR(path.stat().st_mode)
    except OSError as error:
        raise InduceError(f"{key} must be a file, but cannot read {path}: {error.strerror}") from error
    if is_folder:
        raise InduceError(f"{key} must be a file, but {path} is a folder")
