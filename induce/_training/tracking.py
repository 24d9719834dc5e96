"""One wandb run for each job. It only copies what the run's folder holds, so its failure costs a warning."""

import os
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from induce._console import warn
from induce._models.protocol import Model
from induce._training.settings import RunSettings
from induce._training.tracking_mode import Mode, choose_mode

_WANDB_SETTINGS: dict[str, Any] = {
    "init_timeout": 30,
    "login_timeout": 1,
    "finish_timeout": 60,
    "finish_timeout_raises": True,
    "silent": True,
    "console": "off",
    # Surveying the machine takes longer than most trainings.
    "disable_git": True,
    "x_disable_machine_info": True,
    "x_disable_meta": True,
    "x_disable_stats": True,
    "x_save_requirements": False,
}
_GRAMMAR_COLUMNS = ["head", "side", "root", "stop_without_child", "stop_with_child", "likeliest_dependents"]
_LISTED_DEPENDENTS = 5


class Tracker:
    """Does nothing until it is started, or once wandb has failed. A key is `measure/treebank`."""

    def __init__(self) -> None:
        self._run: Any = None
        self._failed = False

    def start(
        self, mode: Mode, settings: RunSettings, folder: Path, group: str | None, name: str | None
    ) -> None:
        with self._surviving():
            import wandb

            self._run = wandb.init(
                mode=mode,
                project=settings.wandb.project,
                entity=settings.wandb.entity,
                group=group,
                name=name,
                dir=folder,
                config=settings.model_dump(mode="json"),
                reinit="create_new",
                settings=wandb.Settings(**_WANDB_SETTINGS),
            )
            # wandb's own step cannot start again for each treebank.
            self._run.define_metric("*", step_metric="iteration", step_sync=False)

    def iteration(self, treebank: str, row: dict[str, float]) -> None:
        def log() -> None:
            label = _label(treebank)
            self._run.log({key if key == "iteration" else f"{key}/{label}": row[key] for key in row})

        self._attempt(log)

    def model(self, treebank: str, model: Model, folder: Path) -> None:
        def log() -> None:
            import wandb

            artifact = wandb.Artifact(f"{_label(treebank)}-{self._run.id}", type="model")
            artifact.add_dir(str(folder), skip_cache=True)
            self._run.log_artifact(artifact)
            if probabilities := getattr(model, "probabilities", None):
                table = wandb.Table(columns=list(_GRAMMAR_COLUMNS), data=grammar_rows(probabilities()))
                self._run.log({f"grammar/{_label(treebank)}": table})

        self._attempt(log)

    def results(self, results: dict[str, Any]) -> None:
        def log() -> None:
            summary = _numbers(results["mean"], "mean/")
            for treebank, entries in results["treebanks"].items():
                for key, value in _numbers(entries, "final/").items():
                    summary[f"{key}/{_label(treebank)}"] = value
            self._run.summary.update(summary)

        self._attempt(log)

    def finish(self, exit_code: int) -> None:
        if self._run is not None:
            with self._surviving():
                self._run.finish(exit_code)

    def _attempt(self, action: Callable[[], None]) -> None:
        if self._run is not None and not self._failed:
            with self._surviving():
                action()

    @contextmanager
    def _surviving(self) -> Iterator[None]:
        try:
            yield
        except Exception as error:
            if not self._failed:
                cause = " ".join(f"{type(error).__name__}: {error}".split())
                warn(
                    f"wandb failed, so its record of this run is incomplete. Training is unaffected. {cause}"
                )
            self._failed = True


@contextmanager
def tracking(settings: RunSettings, folder: Path, group: str | None, name: str | None) -> Iterator[Tracker]:
    tracker, mode = Tracker(), choose_mode(settings.wandb.mode, os.environ)
    if mode == "disabled":
        yield tracker
        return
    with _wandb_environment(folder.absolute() / "wandb"):
        tracker.start(mode, settings, folder, group, name)
        exit_code = 1
        try:
            yield tracker
            exit_code = 0
        finally:
            tracker.finish(exit_code)


def grammar_rows(probabilities: dict[str, Any]) -> list[list[Any]]:
    """One for each head and side. The whole attachment table is in the model's artifact."""
    tags, rows = probabilities["tags"], []
    for head, tag in enumerate(tags):
        for side, side_name in enumerate(("left", "right")):
            attach = probabilities["attach"][head, side]  # [dependent]
            likeliest = (-attach).argsort(kind="stable")[:_LISTED_DEPENDENTS]
            dependents = ", ".join(f"{tags[dependent]} {attach[dependent]:.3f}" for dependent in likeliest)
            stop = probabilities["stop"][head, side].tolist()  # [has_child]
            rows.append([tag, side_name, float(probabilities["root"][head]), *stop, dependents])
    return rows


@contextmanager
def _wandb_environment(folder: Path) -> Iterator[None]:
    """wandb takes these from the environment alone. The user's own values stand."""
    defaults = {
        "WANDB_DATA_DIR": str(folder),
        "WANDB_CACHE_DIR": str(folder / "cache"),
        "WANDB_ERROR_REPORTING": "false",
        "WANDB_SILENT": "true",
    }
    added = {name: value for name, value in defaults.items() if name not in os.environ}
    os.environ.update(added)
    try:
        yield
    finally:
        for name in added:
            os.environ.pop(name, None)


def _numbers(entries: dict[str, Any], prefix: str) -> dict[str, float]:
    """Flat, as in `test_uas`, and without the breakdowns by tag and by length."""
    flat = {}
    for key, entry in entries.items():
        flat |= {f"{key}_{part}": entry[part] for part in entry} if isinstance(entry, dict) else {key: entry}
    return {prefix + key: value for key, value in flat.items() if isinstance(value, int | float)}


def _label(treebank: str) -> str:
    """wandb allows little else in an artifact's name, and reads a dot in a key as nesting."""
    return re.sub(r"[^A-Za-z0-9_-]", "_", treebank)[:80]
