"""From Hydra's command line to checked settings, with one line for whatever is wrong."""

import re
from collections.abc import Sequence
from difflib import get_close_matches
from pathlib import Path
from typing import Any

from hydra import compose, initialize_config_dir
from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.override_parser.types import ValueType
from hydra.errors import HydraException, MissingConfigException
from omegaconf import DictConfig, OmegaConf
from omegaconf.errors import OmegaConfBaseException
from pydantic import ValidationError

from induce._errors import InduceError
from induce._training.settings import RunSettings

# A wheel carries conf/ inside the package, and a checkout beside it.
_PACKAGE = Path(__file__).resolve().parents[1]
CONFIG_FOLDER = _PACKAGE / "conf" if (_PACKAGE / "conf").is_dir() else _PACKAGE.parent / "conf"

_TEXT_KEYS = re.compile(
    r"\+{0,2}(data\.(root|release|train|dev|test)|resume|hydra\.(run|sweep)\.dir)=(.+)", re.S
)


def quote_text_values(arguments: Sequence[str], sweeping: bool) -> list[str]:
    """Hydra would read release 2.10 as 2.1, and refuse a path with an accent or a bracket."""

    def quoted(argument: str) -> str:
        match = _TEXT_KEYS.fullmatch(argument)
        if not match or match[4] == "null" or match[4][0] in "'\"":
            return argument
        is_list = sweeping and match[2] and not Path(match[4]).exists()
        values = match[4].split(",") if is_list else [match[4]]
        escaped = (
            re.sub(r"(\\*)('|$)", lambda end: end[1] * 2 + "\\" * len(end[2]) + end[2], each)
            for each in values
        )
        return argument[: match.start(4)] + ",".join(f"'{value}'" for value in escaped)

    return [quoted(argument) for argument in arguments]


def check_overrides(overrides: Sequence[str], sweeping: bool) -> None:
    """Raises for a bad setting before any work is done. Tries each value of a sweep once."""
    choices = [_choices(override, sweeping) for override in overrides]
    with initialize_config_dir(str(CONFIG_FOLDER), version_base="1.3"):
        for turn in range(max(map(len, choices), default=1)):
            settings_of(_compose([values[min(turn, len(values) - 1)] for values in choices]))


def settings_of(config: DictConfig) -> RunSettings:
    try:
        values: Any = OmegaConf.to_container(config, resolve=True, throw_on_missing=True)
        return RunSettings.model_validate(values)
    except OmegaConfBaseException as error:
        raise InduceError(f"{error.full_key}: {_first_line(error)}") from error
    except ValidationError as error:
        raise InduceError(_explain(error.errors()[0], values)) from error


def _choices(override: str, sweeping: bool) -> list[str]:
    try:
        parsed = OverridesParser.create().parse_overrides([override])[0]
    except HydraException as error:
        raise InduceError(
            f"cannot read {override!r}: write key=value, or \"key='value'\" for odd text"
        ) from error
    if not parsed.is_sweep_override():
        return [override]
    if not sweeping:
        raise InduceError(f"{override} has several values: add -m to sweep them, or write a list as [a,b]")
    if not parsed.is_discrete_sweep() or parsed.value_type == ValueType.GLOB_CHOICE_SWEEP:
        raise InduceError(f"cannot sweep {override}: list its values, as in key=1,2,3 or key=range(1,4)")
    return [f"{parsed.get_key_element()}={value}" for value in parsed.sweep_string_iterator()]


def _compose(overrides: list[str]) -> DictConfig:
    try:
        return compose("config", overrides)
    except MissingConfigException as error:
        group, _, name = (error.missing_cfg_file or "").rpartition("/")
        raise InduceError(
            f"there is no {group} {name!r}; choose from {', '.join(error.options or [])}"
        ) from error
    except HydraException as error:
        match = re.match(r"Could not override '([^']+)'", str(error))
        others = [each for each in overrides if match and not each.startswith(f"{match[1]}=")]
        if match and len(others) < len(overrides):
            if (CONFIG_FOLDER / match[1]).is_dir():
                raise InduceError(f"write +{match[1]}=…, with a plus") from error
            raise InduceError(
                _unknown_key(match[1].split("."), OmegaConf.to_container(_compose(others)))
            ) from error
        raise InduceError(" ".join(str(error).split())) from error


def _explain(fault: Any, values: Any) -> str:
    # Pydantic's path also names the branches of unions, which are no keys.
    path, node = [], values
    for part in fault["loc"]:
        if isinstance(node, dict) and (
            part in node or (fault["type"] == "missing" and part == fault["loc"][-1])
        ):
            path.append(part)
            node = node.get(part)
    key, reason = (
        ".".join(path),
        fault["msg"].removeprefix("Value error, ").replace("Input should", "it must"),
    )
    if fault["type"] == "extra_forbidden":
        return _unknown_key(path, values)
    if fault["type"] == "missing":
        return f"{key} is missing"
    if fault["type"] == "tuple_type":
        reason = "it must be a list, such as [A,B] or []"
    return (
        reason if isinstance(node, dict) and key in reason else f"{key} cannot be {_as_typed(node)}: {reason}"
    )


def _unknown_key(path: list[str], values: Any) -> str:
    depth = 0
    while depth < len(path) - 1 and isinstance(values.get(path[depth]), dict):
        values, depth = values[path[depth]], depth + 1
    prefix = "".join(f"{part}." for part in path[:depth])
    keys = [key for key in values if key not in (path[depth], "name")]
    guess = "".join(f" (did you mean {prefix}{key}?)" for key in get_close_matches(path[depth], keys, 1))
    return f"unknown key {'.'.join(path)}{guess}; {prefix.rstrip('.') or 'the config'} has {', '.join(keys)}"


def _as_typed(value: object) -> str:
    return "null" if value is None else repr(value)


def _first_line(error: Exception) -> str:
    return str(error).splitlines()[0]
