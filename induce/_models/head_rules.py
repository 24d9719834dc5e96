"""Head rules: a YAML list of arcs to favour or to avoid. `universal_rules.yaml` explains the fields."""

from pathlib import Path
from typing import Annotated, Any, Literal

import yaml
from pydantic import BeforeValidator, Field, TypeAdapter, ValidationError

from induce._settings import Settings

_UNIVERSAL = Path(__file__).with_name("universal_rules.yaml")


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


def _read(source: Any) -> Any:
    """The settings hold the rules themselves, so that a run's record and its model need no other file."""
    if not isinstance(source, str):
        return source
    path = _UNIVERSAL if source == "universal" else Path(source).expanduser()
    try:
        rules = yaml.safe_load(path.read_bytes())
    except OSError as error:
        raise ValueError(
            f"it must be universal, null or a file, but cannot read it: {error.strerror}"
        ) from error
    except yaml.YAMLError as error:
        raise ValueError(f"it is not YAML: {' '.join(str(error).split())}") from error
    if not isinstance(rules, list) or not rules:
        raise ValueError("the file must hold a list of rules, such as - {heads: [VERB], dependents: [NOUN]}")
    try:
        return TypeAdapter(tuple[Rule, ...]).validate_python(rules)
    except ValidationError as error:
        fault = error.errors()[0]
        number, *field = fault["loc"]
        reason = (
            f"the fields are {', '.join(Rule.model_fields)}"
            if fault["type"] == "extra_forbidden"
            else fault["msg"]
        )
        raise ValueError(
            f"rule {int(number) + 1}, {field[0] if field else 'as a whole'}: {reason}"
        ) from error


HeadRules = Annotated[tuple[Rule, ...], BeforeValidator(_read)]
