"""Head rules: a YAML list of arcs to favour or to avoid. `universal_rules.yaml` explains the fields."""

from functools import cache
from pathlib import Path
from typing import Annotated, Any, Literal

import yaml
from pydantic import BeforeValidator, Field, ValidationError
from yaml.reader import ReaderError

from induce._settings import Settings

_UNIVERSAL = Path(__file__).with_name("universal_rules.yaml")
_EXAMPLE = "{heads: [VERB], dependents: [NOUN]}"


class Rule(Settings):
    heads: tuple[str, ...] | None = None
    dependents: tuple[str, ...] | None = None
    side: Literal["left", "right", "adposition", "opposite"] | None = None
    across: tuple[str, ...] | None = None
    not_across: tuple[str, ...] = ()
    weight: Annotated[float, Field(strict=True, ge=-20, le=20)] = 1

    @property
    def tags(self) -> set[str]:
        return {*(self.heads or ()), *(self.dependents or ()), *(self.across or ()), *self.not_across}


def _rules(source: Any) -> Any:
    """The settings hold the rules themselves, so that a run's record and its model need no other file."""
    listed = _read(source) if isinstance(source, str) else source
    if not isinstance(listed, list | tuple):
        raise ValueError("it must be universal, null, a file or a list of rules")
    return tuple(_rule(fields, number) for number, fields in enumerate(listed, 1))


def _read(source: str) -> list[Any]:
    try:
        path = _UNIVERSAL if source == "universal" else Path(source).expanduser()
        rules = yaml.safe_load(path.read_bytes())
    except OSError as error:
        raise ValueError(
            f"it must be universal, null or a file, but cannot read it: {error.strerror}"
        ) from error
    except ReaderError as error:
        raise ValueError(f"it is not UTF-8 text (at position {error.position}); save it as UTF-8") from error
    except (yaml.YAMLError, RecursionError) as error:
        raise ValueError(f"it is not YAML: {' '.join(str(error).split())}") from error
    except RuntimeError:
        raise ValueError("it starts with ~, but there is no such home folder") from None
    if not isinstance(rules, list) or not rules:
        raise ValueError(f"the file must hold a list of rules, such as - {_EXAMPLE}")
    return rules


def _rule(fields: Any, number: int) -> Rule:
    try:
        return Rule.model_validate(fields)
    except ValidationError as error:
        fault = error.errors()[0]
        if not fault["loc"]:
            raise ValueError(f"rule {number} must look like {_EXAMPLE}") from error
        reasons = {
            "extra_forbidden": f"the fields are {', '.join(Rule.model_fields)}",
            "tuple_type": "it must be a list such as [NOUN, VERB]",
            "string_type": "a tag must be text, so put it in quotes",
        }
        reason = reasons.get(fault["type"], fault["msg"].replace("Input should", "it must"))
        raise ValueError(f"rule {number}, {fault['loc'][0]}: {reason}") from error


def are_the_universal_rules(rules: list[dict[str, Any]]) -> bool:
    """For rules as results.json has them."""
    return rules == _universal()


@cache
def _universal() -> list[dict[str, Any]]:
    return [rule.model_dump(mode="json") for rule in _rules("universal")]


HeadRules = Annotated[tuple[Rule, ...], BeforeValidator(_rules)]
