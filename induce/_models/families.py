"""The families of models. Each is imported on first use, so that none pays for another's libraries."""

from importlib import import_module
from types import ModuleType

FAMILIES = (
    "dmv",
    "extended_valence",
    "sibling",
    "neural",
    "ensemble",
    "beam_parser",
    "reducibility",
    "spectral",
)


def family(name: str) -> ModuleType:
    """The module that `protocol.py` describes, for one of `FAMILIES`."""
    return import_module(f"induce._models.{name}")
