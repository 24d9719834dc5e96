"""A trained beam parser: a table of averaged weights."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import Any, Self

import numpy as np
from pydantic import ValidationError

from induce._chart.engines import Engine
from induce._console import warning_once
from induce._corpus.words import Words
from induce._errors import InduceError
from induce._models.beam_parser.search import NO_BOUND, NO_LESSON, search
from induce._models.beam_parser.sentences import Sentences, xpos_of
from induce._models.beam_parser.settings import BeamSettings
from induce._models.beam_parser.states import CHOICES, SYSTEM_NUMBERS
from induce._models.beam_parser.templates import VERSION, features_of
from induce._models.beam_parser.trees import single_rooted
from induce._models.protocol import Decoder, Saved, is_list_of_names


@dataclass(frozen=True, eq=False)
class BeamParser:
    settings: BeamSettings
    tag_names: tuple[str, ...]
    xpos_names: frozenset[str]  # Empty if XPOS added nothing to the tags in training.
    weights: np.ndarray  # [rows, CHOICES] float32
    _warn_once: Callable[[str], None] = field(default_factory=warning_once)
    family = "beam_parser"
    supervised = True

    def parse(self, sentences: Sequence[Words], decoder: Decoder, engine: Engine) -> list[list[int]]:
        self._warn_of_misfits(sentences, decoder)
        settings = self.settings
        words, offsets = Sentences.of(sentences, bool(self.xpos_names), self.settings.forms)
        system = SYSTEM_NUMBERS[settings.system]
        features = features_of(settings.system, settings.features == "limited")
        order, heads = np.arange(len(sentences)), np.zeros(len(words), np.int32)
        bound = min(settings.depth or NO_BOUND, NO_BOUND)
        search(system, features, self.weights, words, offsets, order, settings.beam, bound, NO_LESSON, heads)
        return [single_rooted(heads[start + 1 : end - 1].tolist()) for start, end in pairwise(offsets)]

    def with_depth(self, depth: int | None) -> Self:
        try:
            return replace(self, settings=_settings(self.settings.model_dump() | {"depth": depth}))
        except ValueError as error:
            raise InduceError(str(error)) from error

    def saved(self) -> Saved:
        description = {
            "settings": self.settings.model_dump(),
            "features_version": VERSION,
            "tags": list(self.tag_names),
            "xpos": sorted(self.xpos_names),
        }
        used = self.weights != 0
        return Saved(
            description, {"used": np.packbits(used), "values": self.weights[used].astype(np.float16)}
        )

    def _warn_of_misfits(self, sentences: Sequence[Words], decoder: Decoder) -> None:
        if decoder == "mbr":
            self._warn_once("a beam parser has no posteriors for the mbr decoder, so it gives its best parse")
        if self.xpos_names:
            known = [tag in self.xpos_names for words in sentences for tag in xpos_of(words)]
            if 2 * sum(known) < len(known):
                self._warn_once(
                    "the model learned from XPOS tags that this input lacks, which costs accuracy; "
                    "train one with model.xpos=false"
                )


def restore(saved: Saved) -> BeamParser:
    description, arrays = saved
    if description["features_version"] != VERSION:
        raise InduceError(
            "this beam parser's features are those of another version of induce; train it again"
        )
    for key in ("tags", "xpos"):
        if not is_list_of_names(description[key]):
            raise ValueError(f"its {key} are not a list of names")
    used, values = np.unpackbits(arrays["used"]).view(bool), arrays["values"].astype(np.float32)
    if len(used).bit_count() != 1 or values.shape != (np.count_nonzero(used),):
        raise ValueError("its weights do not fit their table")
    if not np.isfinite(values).all():
        raise ValueError("its weights are not all finite")
    weights = np.zeros(len(used), np.float32)
    weights[used] = values
    tags, xpos = tuple(description["tags"]), frozenset(description["xpos"])
    return BeamParser(_settings(description["settings"]), tags, xpos, weights.reshape(-1, CHOICES))


def _settings(values: Any) -> BeamSettings:
    """Raises a ValueError of one line."""
    try:
        return BeamSettings.model_validate(values)
    except ValidationError as error:
        fault = error.errors()[0]
        message = fault["msg"].removeprefix("Value error, ")
        raise ValueError(": ".join([*map(str, fault["loc"]), message])) from error
