"""Head rules: a YAML list of arcs to favour or to avoid. `universal.yaml` explains the fields."""

from functools import cache
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, StrictBool, model_serializer, model_validator

from induce._priors.order.beliefs import KINDS
from induce._priors.rules.files import read_rules
from induce._priors.traits import is_trait, trait_names
from induce._settings import Settings

_EXAMPLE = "{heads: [VERB], dependents: [NOUN]}"
_FIXED_SIDES = ("left", "right", "adposition", "opposite")
_ALWAYS_SAVED = {"heads", "dependents", "side", "across", "not_across", "weight"}


def _known_trait(name: str) -> str:
    if not is_trait(name):
        raise ValueError(
            f"{name!r} is no trait; use a feature such as Case=Gen, or {', '.join(trait_names())}"
        )
    return name


def _known_kind(kind: str) -> str:
    if kind not in KINDS:
        raise ValueError(f"it must name one of {', '.join(KINDS)}")
    return kind


def _known_side(side: str) -> str:
    if side not in _FIXED_SIDES and side.removeprefix("not ") not in KINDS:
        raise ValueError(
            f"it must be 'left', 'right', 'adposition', 'opposite', or one of {', '.join(KINDS)}"
        )
    return side


_Traits = tuple[Annotated[str, AfterValidator(_known_trait)], ...]


class Pattern(Settings):
    """What a rule asks of an arc. Rules for heads and for labels share it."""

    heads: tuple[str, ...] | None = None
    dependents: tuple[str, ...] | None = None
    side: Annotated[str, AfterValidator(_known_side)] | None = None
    across: tuple[str, ...] | None = None
    not_across: tuple[str, ...] = ()
    head_is: _Traits = ()
    dependent_is: _Traits = ()
    when: dict[Annotated[str, AfterValidator(_known_kind)], Literal["left", "right"]] = Field(
        default_factory=dict
    )
    adjacent: StrictBool = False

    @property
    def tags(self) -> set[str]:
        between = (name for name in (*(self.across or ()), *self.not_across) if not is_trait(name))
        return {*(self.heads or ()), *(self.dependents or ()), *between}

    @model_serializer(mode="wrap")
    def _briefly(self, serialize: Any) -> dict[str, Any]:
        return {name: value for name, value in serialize(self).items() if value or name in _ALWAYS_SAVED}


class Rule(Pattern):
    weight: Annotated[float, Field(strict=True, ge=-20, le=20)] = 1
    agree: tuple[str, ...] = ()
    differ: tuple[str, ...] = ()
    root: StrictBool = False

    @model_validator(mode="after")
    def _root_has_no_head(self) -> Self:
        allowed = {"root", "weight", "dependents", "dependent_is", "when"}
        if self.root and (others := [name for name, value in self if value and name not in allowed]):
            raise ValueError(f"the root has no head, so a rule for it cannot have {others[0]}")
        return self


@cache
def universal_rules(with_word_order: bool) -> tuple[Rule, ...]:
    path = Path(__file__).with_name("universal.yaml" if with_word_order else "fixed_order.yaml")
    return read_rules(str(path), Rule, _EXAMPLE)


def are_the_universal_rules(rules: list[dict[str, Any]]) -> bool:
    """For rules as results.json has them."""
    return any(
        rules == [rule.model_dump(mode="json") for rule in universal_rules(each)] for each in (True, False)
    )


# `Constraints` puts the universal rules in place of their name, since they depend on its word order.
HeadRules = Annotated[tuple[Rule, ...], BeforeValidator(lambda source: read_rules(source, Rule, _EXAMPLE))]
