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


def family(name: str) -> ModuleType:
    """The module that `protocol.py` describes, for one of `FAMILIES`."""
    return import_module(f"induce._models.{FAMILIES[name]}")
