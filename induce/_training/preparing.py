"""From a treebank to a task. Data without universal tags gets word classes, a mapping to UPOS, or both."""

from collections.abc import Iterable
from dataclasses import replace
from itertools import chain
from pathlib import Path
from typing import NamedTuple

from induce._chart.engines import Engine
from induce._console import say
from induce._corpus.mapping_file import read_mapping, write_mapping
from induce._corpus.reading import read_sentences, source_name
from induce._corpus.releases import Treebank
from induce._corpus.remembering import remembered
from induce._corpus.sentence import Sentence
from induce._corpus.tags import NO_TAG, PUNCTUATION, Tagging
from induce._corpus.word_classes import WordClasses
from induce._corpus.words import are_untagged, own_column, split_opening
from induce._files import make_folder
from induce._mapping.learning import Learned, learn_mapping
from induce._mapping.sources import read_sources
from induce._models.constraints import Constraints
from induce._models.protocol import Task
from induce._training.checks import changes_for_classes
from induce._training.divergence import WatchedEngine
from induce._training.folder import MAPPING_FILE
from induce._training.provenance import Provenance
from induce._training.settings import DataSettings, RunSettings


class _Prepared(NamedTuple):
    tagging: Tagging
    learned: Learned | None  # The mapping, if it came from data.sources.
    piped: Iterable[Sentence] | None  # The sentences of an input that cannot be opened again.


def prepare_task(
    treebank: Treebank, settings: RunSettings, engine: Engine, begun: Provenance, folder: Path
) -> Task:
    """`folder` is the run's."""
    data = settings.data
    tagging, learned, piped = _prepare_tagging(treebank.train, data, settings.seed)
    if tagging.makes_tags:
        begun.pin_tagging(treebank.name, tagging, folder)
    # On resuming, the file may hold the user's corrections.
    if learned and not (settings.resume and (folder / treebank.name / MAPPING_FILE).exists()):
        make_folder(folder / treebank.name)
        write_mapping(folder / treebank.name / MAPPING_FILE, learned.mapping, learned.notes)
    task = Task(
        treebank.train,
        tagging,
        data.max_train_length,
        settings.constraints,
        settings.optimizer,
        WatchedEngine(engine),
        settings.seed,
        data.encoding,
        piped,
    )
    if tagging.classes is None or tagging.mapping is not None:
        return task
    changes = changes_for_classes(task.constraints, task.corpus)
    return task.changed(constraints=Constraints(**dict(task.constraints) | changes))


def _prepare_tagging(path: Path, data: DataSettings, seed: int) -> _Prepared:
    """The same data and seed give the same result, so a resumed run simply does this again."""
    mapping = read_mapping(data.mapping) if data.mapping else None
    sources = read_sources(data.sources, data.root, data.release, data.encoding) if data.sources else None
    opening, rest = split_opening(read_sentences(path, data.encoding))
    is_piped = str(path) == "-" or not path.is_file()
    is_untagged = are_untagged(opening)
    needs_classes = is_untagged or data.tags == "induced"
    sentences: Iterable[Sentence] = chain(opening, rest)
    if is_piped and (needs_classes or sources):
        sentences = list(sentences)

    tagging, learned = Tagging("xpos" if data.tags == "xpos" else "upos", data.punctuation), None
    if needs_classes:
        cause = "has no tags" if is_untagged else "is read without its tags"
        say(f"{source_name(path)} {cause}, so up to {data.classes} word classes are induced from its text")
        if is_piped:
            classes = _classes(sentences, data.classes, seed)
        else:
            classes = remembered(_classes_of_file, path, data.encoding, data.classes, seed)
        tagging = replace(tagging, classes=classes)
    if sources:
        own = replace(tagging, column=own_column(opening))
        tokens = (zip(each.forms, own.own_tags(each), strict=True) for each in sentences)
        tagged = ([(form, tag) for form, tag in each if tag not in NO_TAG] for each in tokens)
        marks = (PUNCTUATION,) if needs_classes else data.punctuation
        learned = learn_mapping(tagged, sources, seed=seed, punctuation=marks)
        say(f"Learned a mapping of {len(learned.mapping)} tags to UPOS from {learned.source}")
        mapping = learned.mapping
    if mapping is not None:
        tagging = tagging.with_mapping(mapping)
    return _Prepared(tagging, learned, sentences if is_piped else None)


def _classes_of_file(path: Path, encoding: str | None, count: int, seed: int) -> WordClasses:
    return _classes(read_sentences(path, encoding), count, seed)


def _classes(sentences: Iterable[Sentence], count: int, seed: int) -> WordClasses:
    from induce._corpus.clustering import induce_classes

    return induce_classes((sentence.forms for sentence in sentences), count, seed)
