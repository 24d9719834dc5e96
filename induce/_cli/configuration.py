"""From Hydra's command line to checked settings, with one line for whatever is wrong."""

import os
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from hydra import compose, initialize_config_dir
from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.override_parser.types import Override, ValueType
from hydra.errors import HydraException, MissingConfigException
from omegaconf import DictConfig, OmegaConf
from omegaconf.errors import OmegaConfBaseException
from pydantic import ValidationError

from induce._cli.faults import explain, unknown_key
from induce._errors import InduceError
from induce._training.checks import check_folder
from induce._training.settings import RunSettings

# A wheel carries conf/ inside the package, and a checkout beside it.
_PACKAGE = Path(__file__).resolve().parents[1]
CONFIG_FOLDER = _PACKAGE / "conf" if (_PACKAGE / "conf").is_dir() else _PACKAGE.parent / "conf"

_TEXT_KEYS = re.compile(
    r"\+{0,2}(data\.(root|release|train|dev|test)|resume|hydra\.(run|sweep)\.dir)=(.+)", re.S
)
_QUOTED = re.compile(r"""(['"]).*\1""", re.S)


def quote_text_values(arguments: Sequence[str], sweeping: bool) -> list[str]:
    """Hydra would read release 2.10 as 2.1, and refuse a path with an accent or a bracket."""

    def quoted(argument: str) -> str:
        match = _TEXT_KEYS.fullmatch(argument)
        if not match or match[4] == "null" or _QUOTED.fullmatch(match[4]):
            return argument
        is_list = sweeping and match[2] and not os.path.lexists(match[4])
        values = match[4].split(",") if is_list else [match[4]]
        escaped = (
            re.sub(r"(\\*)('|$)", lambda end: end[1] * 2 + "\\" * len(end[2]) + end[2], each)
            for each in values
        )
        return argument[: match.start(4)] + ",".join(f"'{value}'" for value in escaped)

    return [quoted(argument) for argument in arguments]


def check_overrides(overrides: Sequence[str], sweeping: bool) -> list[RunSettings]:
    """Raises for a bad setting before any work is done. Returns settings with each value of a sweep."""
    choices = [_choices(override, sweeping) for override in overrides]
    tried = []
    with initialize_config_dir(str(CONFIG_FOLDER), version_base="1.3"):
        for turn in range(max(map(len, choices), default=1)):
            config = _compose([values[min(turn, len(values) - 1)] for values in choices])
            tried.append(settings_of(_without_hydra(config)))
    key = "hydra.sweep.dir" if sweeping else "hydra.run.dir"
    # A name that draws on Hydra's own state is known only once the job starts.
    if folder := OmegaConf.select(config, key, throw_on_resolution_failure=False):
        check_folder(key, Path(str(folder)))
    return tried


def settings_of(config: DictConfig) -> RunSettings:
    try:
        values: Any = OmegaConf.to_container(config, resolve=True, throw_on_missing=True)
        return RunSettings.model_validate(values)
    except OmegaConfBaseException as error:
        raise InduceError(f"{error.full_key}: {_first_line(error)}") from error
    except ValidationError as error:
        raise InduceError(explain(error.errors()[0], values)) from error


def _choices(override: str, sweeping: bool) -> list[str]:
    try:
        parsed = OverridesParser.create().parse_overrides([override])[0]
    except HydraException as error:
        raise InduceError(
            f"cannot read {override!r}: write key=value, or \"key='value'\" for odd text"
        ) from error
    _check_form(parsed)
    if not parsed.is_sweep_override():
        return [override]
    if not sweeping:
        raise InduceError(f"{override} has several values: add -m to sweep them, or write a list as [a,b]")
    if not parsed.is_discrete_sweep() or parsed.value_type == ValueType.GLOB_CHOICE_SWEEP:
        raise InduceError(f"cannot sweep {override}: list its values, as in key=1,2,3 or key=range(1,4)")
    values = list(parsed.sweep_string_iterator())
    if not values:
        raise InduceError(f"cannot sweep {override}: it has no values")
    return [f"{parsed.get_key_element()}={value}" for value in values]


def _check_form(parsed: Override) -> None:
    """Refuses what Hydra would accept in silence, or explain in its own terms."""
    key = parsed.key_or_group
    group, _, rest = key.partition(".")
    options = ", ".join(sorted(path.stem for path in (CONFIG_FOLDER / group).glob("*.yaml")))
    if parsed.is_delete() and not key.startswith("hydra"):
        raise InduceError(f"{key} cannot be deleted; leave it at its default, or write {key}=VALUE")
    if options and rest == "name":
        raise InduceError(f"{key} cannot be set; write {group}=NAME, and choose from {options}")
    # Experiments alone can be stacked in a list.
    kinds = (str, list) if group == "experiment" else (str,)
    if options and not rest and not parsed.is_sweep_override() and not isinstance(parsed.value(), kinds):
        raise InduceError(f"there is no {group} {parsed.get_value_element_as_str()}; choose from {options}")


def _compose(overrides: list[str]) -> DictConfig:
    try:
        return compose("config", overrides, return_hydra_config=True)
    except MissingConfigException as error:
        group, _, name = (error.missing_cfg_file or "").rpartition("/")
        raise InduceError(
            f"there is no {group} {name!r}; choose from {', '.join(error.options or [])}"
        ) from error
    except HydraException as error:
        if match := re.search(r"(?:already at '|Multiple values for )([\w.]*\w)", str(error)):
            raise InduceError(f"{match[1]} has a value already; write {match[1]}=…, with no plus") from error
        match = re.match(r"Could not override '([^']+)'", str(error))
        others = [each for each in overrides if match and not each.startswith(f"{match[1]}=")]
        if match and len(others) < len(overrides):
            if (CONFIG_FOLDER / match[1]).is_dir():
                raise InduceError(f"write +{match[1]}=…, with a plus") from error
            config = _compose(others)
            known = config if match[1].startswith("hydra.") else _without_hydra(config)
            raise InduceError(unknown_key(match[1].split("."), OmegaConf.to_container(known))) from error
        raise InduceError(" ".join(str(error).split())) from error


def _without_hydra(config: DictConfig) -> DictConfig:
    return OmegaConf.masked_copy(config, [str(key) for key in config if key != "hydra"])


def _first_line(error: Exception) -> str:
    return str(error).splitlines()[0]
