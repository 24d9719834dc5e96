"""`resume=FOLDER`: the settings that the folder's run began with, and what a command may change of them."""

import json
import re
import shlex
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from hydra.core.override_parser.overrides_parser import OverridesParser
from omegaconf import OmegaConf

from induce._configuration.composer import Composer
from induce._configuration.plan import Plan, choices, make_plan, quote_text_values, settings_of, values_of
from induce._console import say
from induce._corpus.collecting import files_of
from induce._errors import InduceError
from induce._files import read_json
from induce._reporting.setting_labels import Flat, flatten
from induce._reporting.sweep_results import MANIFEST
from induce._training.resuming.provenance import RUN, Provenance
from induce._training.settings import RunSettings

_GROUPS = ("model", "optimizer")
_PATHS = ("root", "train", "dev", "test", "mapping")
# Data may move, since it is known by its contents.
_MAY_CHANGE = (
    *("threads", "memory_budget", "dev_every", "wandb", "checkpoint", "resume"),
    *(f"data.{key}" for key in (*_PATHS, "trees", "borrow")),
)


@contextmanager
def saying_how_to_resume(folder: Path) -> Iterator[None]:
    try:
        yield
    except KeyboardInterrupt:
        if (folder / RUN).exists() or (folder / MANIFEST).exists():
            say(f"Stopped. To go on: python -m induce.train resume={shlex.quote(str(folder))}")
        raise


def split_resume(overrides: Sequence[str]) -> tuple[Path | None, list[str]]:
    """The folder to resume, and the other overrides."""
    named = [each for each in overrides if re.match(r"\+{0,2}resume=", each)]
    others = [each for each in overrides if each not in named]
    if not named:
        return None, others
    (quoted,) = choices(quote_text_values(named[-1:], sweeping=False)[0], sweeping=False)
    name = OverridesParser.create().parse_overrides([quoted])[0].value()
    if name == "":
        raise InduceError("resume must name the folder of a run")
    return None if name is None else Path(str(name)).expanduser().absolute(), others


def resumed_sweep(folder: Path, overrides: Sequence[str], sweeping: bool, composer: Composer) -> Plan:
    """With no overrides, the jobs of the folder's last sweep."""
    if overrides:
        if not (plan := make_plan(overrides, sweeping, composer)).sweeping:
            raise InduceError(f"{folder} holds a sweep: give resume= alone, or with its whole command")
        return plan
    try:
        jobs = [list(job["overrides"]) for job in read_json(folder / MANIFEST)["jobs"]]
        config = composer.shared(jobs[0])
    except (LookupError, TypeError) as error:
        raise InduceError(f"{folder / MANIFEST} is damaged: {error!r}") from error
    return Plan(config, True, [(job, settings_of(composer.job(job))) for job in jobs])


def saved_settings(folder: Path) -> RunSettings:
    if not (folder / RUN).is_file():
        cause = f"it has no {RUN}" if folder.is_dir() else "there is no such folder"
        raise InduceError(f"there is no run to resume in {folder}: {cause}")
    provenance = Provenance.read(folder)
    settings = settings_of(OmegaConf.create(_escaped(provenance.settings)))
    if (start := Path(provenance.working_folder)) == Path.cwd():
        return settings
    paths = {key: getattr(settings.data, key) for key in _PATHS}
    # A project that has moved is resumed from its new folder.
    found: dict[str, Any] = {key: _from(start, path) for key, path in paths.items() if path}
    for key in ("sources", "trees", "borrow"):
        named = getattr(settings.data, key)
        found[key] = tuple(type(each)(start / each) if (start / each).is_file() else each for each in named)
    return settings.model_copy(update={"data": settings.data.model_copy(update=found)})


def _from(start: Path, named: Path | tuple[Path, ...]) -> Any:
    if isinstance(named, tuple):
        return tuple(_from(start, path) for path in named)
    with suppress(InduceError):
        if files_of(start / named, "")[0].exists():
            return start / named
    return named


def resumed_settings(
    folder: Path, saved: RunSettings, overrides: Sequence[str], composer: Composer
) -> RunSettings:
    """Raises if the overrides would change the result."""
    before = saved.model_dump(mode="json")
    asked = _asked(before, overrides, composer) | {"resume": str(folder)}
    # Another model or optimizer has other keys, so it is refused before they are checked.
    names = {group: asked.get(f"{group}.name", before[group]["name"]) for group in _GROUPS}
    _refuse_changes(folder, {group: before[group]["name"] for group in _GROUPS}, names)
    config = OmegaConf.create(_escaped(before))
    for key, value in asked.items():
        OmegaConf.update(config, key, _escaped(value))
    settings = settings_of(config)
    after = settings.model_dump(mode="json")
    _refuse_changes(folder, flatten(before, _MAY_CHANGE), flatten(after, _MAY_CHANGE))
    return settings


def _asked(before: dict[str, Any], overrides: Sequence[str], composer: Composer) -> Flat:
    """The values that the command sets, by name or through an experiment. Defaults are not among them."""
    typed = [choices(each, sweeping=False)[0] for each in quote_text_values(overrides, sweeping=False)]
    keys = {each.partition("=")[0].lstrip("+") for each in typed}
    groups = [f"{group}={before[group]['name']}" for group in _GROUPS]
    unnamed = [each for each in groups if each.partition("=")[0] not in keys]
    defaults, values = (flatten(values_of(composer.job(each))) for each in (groups, [*unnamed, *typed]))
    return {key: value for key, value in values.items() if key in keys or defaults.get(key, ...) != value}


def _refuse_changes(folder: Path, before: Flat, after: Flat) -> None:
    for key, value in after.items():
        if value != before.get(key):
            raise InduceError(
                f"cannot resume {folder} with {key}={json.dumps(value)}: it began with "
                f"{json.dumps(before.get(key))}. Leave that out, or start a new run"
            )


def _escaped(value: Any) -> Any:
    """Saved text was interpolated once already."""
    if isinstance(value, dict):
        return {key: _escaped(each) for key, each in value.items()}
    if isinstance(value, list):
        return list(map(_escaped, value))
    return value.replace("${", r"\${") if isinstance(value, str) else value
