"""The families of models. Each is imported on first use, so that none pays for another's libraries."""

from importlib import import_module
from types import ModuleType

FAMILIES = {
    "dmv": "grammars.dmv",
    "extended_valence": "grammars.extended_valence",
    "sibling": "grammars.sibling",
    "neural": "grammars.neural",
    "ensemble": "ensemble",
    "beam_parser": "beam_parser",
    "reducibility": "reducibility",
    "spectral": "spectral",
}
# What data.trees and data.borrow make of a grammar. It is saved like the others, but `model=` cannot name it.
SAVED_FAMILIES = FAMILIES | {"arc_crf": "arc_crf.model"}
GUIDES = ("dmv", "extended_valence", "sibling", "neural", "ensemble")


def family(name: str) -> ModuleType:
    """The module that `protocol.py` describes, for one of `FAMILIES`."""
    return import_module(f"induce._models.{SAVED_FAMILIES[name]}")
