"""One run: a model for each treebank, saved, tested and recorded in the run's folder."""

import time
from functools import partial
from pathlib import Path
from statistics import fmean
from typing import Any

from induce._chart.engines import Engine
from induce._console import say
from induce._corpus.demo import write_demo
from induce._corpus.opening import corpus_name
from induce._corpus.releases import Treebank, find_treebanks
from induce._errors import InduceError
from induce._files import make_folder, remove_unfinished, write_json
from induce._models.families import family
from induce._models.parser import Parser
from induce._models.protocol import Task
from induce._models.saving import save_parser
from induce._training.checkpoints import Checkpoints
from induce._training.checks import check_model
from induce._training.folder import locked
from induce._training.held_out import HeldOut
from induce._training.history import DevSet, History
from induce._training.loop import iterate
from induce._training.preparing import prepare_task
from induce._training.processes import Place, local_engine
from induce._training.provenance import RUN, Provenance, versions
from induce._training.settings import DataSettings, RunSettings
from induce._training.tracking import Tracker, tracking

_AVERAGED_SCORES = ("uas", "undirected", "ned", "root")


def run(
    settings: RunSettings, folder: Path, group: str | None = None, name: str | None = None
) -> dict[str, Any]:
    """Goes on from whatever the folder holds, and returns what it wrote to results.json.

    wandb knows a sweep by `group`, and its job by `name`.
    """
    with tracking(settings, folder, group, name) as tracker, locked(folder):
        remove_unfinished(folder)
        begun = Provenance.read(folder) if (folder / RUN).exists() else Provenance.begin(settings, folder)
        begun.warn_of_other_versions()
        engine, treebanks = _engine(settings), _treebanks(settings.data, folder)
        begun.pin_data(treebanks, settings.data.mapping, folder)
        entries = {}
        for treebank in treebanks:
            checkpoints = Checkpoints(folder / treebank.name, begun.id, settings.checkpoint.seconds)
            if entry := checkpoints.finished_results():
                say(f"{treebank.name}: finished earlier")
            else:
                task = prepare_task(treebank, settings, engine, begun, folder)
                entry = _train(treebank, task, settings, engine, tracker, checkpoints)
            entries[treebank.name] = entry
        results = {
            "treebanks": entries,
            "mean": _mean(list(entries.values())),
            "settings": settings.model_dump(mode="json"),
            "versions": versions(),
            "data_sha256": begun.data_sha256,
        }
        write_json(folder / "results.json", results)
        tracker.results(results)
    return results


def _engine(settings: RunSettings) -> Engine:
    if Place.here().size == 1:
        return local_engine(settings)
    from induce._training.sharding import ShardedEngine

    say(f"Sharing the work among {Place.here().size} processes")
    return ShardedEngine(settings)


def _treebanks(data: DataSettings, folder: Path) -> list[Treebank]:
    if data.train is not None:
        return [Treebank(corpus_name(data.train), data.train, data.dev, data.test)]
    if data.release is not None:
        return find_treebanks(data.root, data.release, data.treebanks)
    say("No data was named, so this run uses the synthetic demo corpus.")
    return [write_demo(folder / "synthetic-demo-data")]


def _train(
    treebank: Treebank,
    task: Task,
    settings: RunSettings,
    engine: Engine,
    tracker: Tracker,
    checkpoints: Checkpoints,
) -> dict[str, Any]:
    folder = checkpoints.path.parent
    data, tagging = settings.data, task.tagging
    sentences, tokens = len(task.corpus), len(task.corpus.tags)
    dev = DevSet.read(treebank.dev, tagging, data.max_test_length, data.encoding) if treebank.dev else None
    test = (
        HeldOut.read(treebank.test, tagging, data.max_test_length, data.encoding) if treebank.test else None
    )
    check_model(settings.model_copy(update={"constraints": task.constraints}), task.corpus, treebank.train)
    make_folder(folder)
    for place in (folder, folder / "model"):
        remove_unfinished(place)
    say(f"{treebank.name}: training on {sentences:,} sentences, {tokens:,} words")

    start = time.perf_counter()
    try:
        learner = family(settings.family).start_learning(settings.model, task)
    except FloatingPointError as error:
        raise InduceError(f"{treebank.name}: {error} before the first iteration") from error
    start_seconds = time.perf_counter() - start

    def dev_uas() -> float | None:
        return dev.uas(Parser(learner.model(), tagging, settings.decoder), engine) if dev else None

    history = History(tokens, dev_uas, settings.dev_every, partial(tracker.iteration, treebank.name))
    checkpoints.restore(learner, history)
    if resumed_from := len(history.rows):
        say(f"{treebank.name}: going on from iteration {resumed_from}")
    iterate(learner, history, checkpoints, treebank.name)
    parser = Parser(learner.model(), tagging, settings.decoder)
    results = {
        "train_sentences": sentences,
        "train_tokens": tokens,
        "skipped_sentences": 0,
        **learner.results(),
        "iterations": len(history.rows),
        "train_seconds": start_seconds + history.seconds,
        "resumed_from_iteration": resumed_from,
        "engine": engine.name,
        "supervised": parser.model.supervised,
    }
    if task.constraints != settings.constraints:
        results["constraints"] = task.constraints.model_dump(mode="json")
    with checkpoints.saved_if_stopped(learner, history):
        save_parser(parser, folder / "model")
        if dev and (scores := dev.scores(parser, engine)):
            results["dev"] = scores
            history.end_with(scores["uas"])
        write_json(folder / "history.json", history.rows)
        if test and (scores := test.write_parses(parser, engine, folder / "test.conllu")):
            results |= {"test": scores, "baselines": test.baselines}
        tracker.model(treebank.name, parser.model, folder / "model")
    checkpoints.finish(results)
    return results


def _mean(treebanks: list[dict[str, Any]]) -> dict[str, dict[str, float]]:
    """Over the treebanks that have each kind of score. Each counts alike, whatever its size."""
    mean = {}
    for group in ("dev", "test", "baselines"):
        if scores := [results[group] for results in treebanks if group in results]:
            names = scores[0] if group == "baselines" else _AVERAGED_SCORES
            mean[group] = {name: fmean(each[name] for each in scores) for name in names}
    return mean
