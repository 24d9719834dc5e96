"""From a file to what a learner reads. Without universal tags it gets word classes, a mapping, or both."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import chain
from pathlib import Path
from typing import NamedTuple

from induce._console import console, say
from induce._corpus.file_cache import remembered
from induce._corpus.formats.options import Reading
from induce._corpus.formats.reading import read_files, read_sentences, source_name
from induce._corpus.releases.treebanks import Treebank
from induce._corpus.sentence import Sentence
from induce._corpus.tags import NO_TAG, PUNCTUATION, Tagger, Tagging, are_universal, upos_tags
from induce._corpus.words import are_untagged, own_column, split_opening
from induce._errors import InduceError
from induce._models.task import TrainingData
from induce._priors.constraints import Constraints
from induce._tagging.classes.word_classes import WordClasses
from induce._tagging.mapping.file import read_mapping
from induce._tagging.mapping.learning import Learned, learn_mapping
from induce._tagging.mapping.sources import read_sources
from induce._training.checks import changes_for_other_tags
from induce._training.given_trees import tagger_of, with_trees
from induce._training.settings import DataSettings

_FINAL_MARKS = frozenset(".!?。！？।؟")


class Prepared(NamedTuple):
    data: TrainingData
    learned: Learned | None  # The mapping, if it came from data.sources.


def suited_constraints(constraints: Constraints, data: TrainingData) -> Constraints:
    """Unmapped classes cannot meet constraints on universal tags, and trees in other tags can do without."""
    if data.tagging.is_unmapped_classes:
        cause = "Without data.sources there are no universal tags"
    elif data.trees and not are_universal(data.corpus.tag_counts()):
        cause = "The tags are not universal"
    else:
        return constraints
    return Constraints(**dict(constraints) | changes_for_other_tags(constraints, data.corpus, cause))


def prepare_data(
    treebank: Treebank, data: DataSettings, seed: int, held: list[Sentence] | None = None
) -> Prepared:
    """The same data and seed give the same result, so a resumed run simply does this again.

    Sentences that are `held` in memory take the place of the file.
    """
    mapping = read_mapping(data.mapping) if data.mapping else None
    sources = read_sources(data.sources, data.root, data.release, data.encoding) if data.sources else None
    path, parts, reading = treebank.train, treebank.parts, data.reading
    trees = [list(read_sentences(each, reading.for_other_files())) for each in data.trees]
    if data.is_trees_alone:
        held = list(chain.from_iterable(trees))
    opening, rest = split_opening(held or read_files(treebank.train_files, reading))
    is_piped = held is not None or any(
        str(each) == "-" or not each.is_file() for each in treebank.train_files
    )
    if parts and not is_piped:
        _check_alike(parts, reading, source_name(path))
    elif opening[0].format:
        say(f"{source_name(path)}: read as {opening[0].format}")
    is_untagged = are_untagged(opening)
    needs_classes = is_untagged or data.tags == "induced"
    sentences: Iterable[Sentence] = held or chain(opening, rest)
    if is_piped and (needs_classes or sources or trees or data.borrow):
        sentences = list(sentences)

    tagging, learned = Tagging("xpos" if data.tags == "xpos" else "upos", data.punctuation), None
    if needs_classes:
        cause = "has no tags" if is_untagged else "is read without its tags"
        say(f"{source_name(path)} {cause}, so up to {data.classes} word classes are induced from its text")
        tagged_trees = [each for each in trees if not are_untagged(each)]
        classes: Tagger
        if tagged_trees and not (sources or mapping):
            classes = tagger_of(
                tagged_trees, tagging, _classes(chain(sentences, *trees), data.classes, seed, False), seed
            )
        elif is_piped or parts:
            classes = _classes(sentences, data.classes, seed)
        else:
            classes = remembered(_classes_of_file, path, reading, data.classes, seed)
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
    kept = sentences if is_piped else None
    text = TrainingData(
        path, tagging, data.max_train_length, reading, kept, parts=parts, lacks_breaks=_lack_breaks(opening)
    )
    return Prepared(with_trees(text, trees, data), learned)


def _check_alike(files: Sequence[Path], reading: Reading, name: str) -> None:
    """The tags of a corpus are judged by its start, so a later file must not have another kind."""
    formats: Counter[str] = Counter()
    kinds: dict[str, Path] = {}
    for file in files:
        with console.capture():  # Any warning comes again when the file is read in earnest.
            opening = split_opening(read_sentences(file, reading))[0]
        formats[opening[0].format] += 1
        tags = Counter(tag for each in opening for tag in upos_tags(each) if tag not in NO_TAG)
        kind = "universal tags" if are_universal(tags) else "other tags" if tags else "tags in XPOS alone"
        kinds.setdefault("no tags" if are_untagged(opening) else kind, file)
    if len(kinds) > 1:
        raise InduceError(
            "the files of data.train differ: "
            + ", but ".join(f"{file} has {kind}" for kind, file in kinds.items())
        )
    say(f"{name}: read " + "; ".join(f"{count:,} file(s) as {each}" for each, count in formats.items()))


def _lack_breaks(sentences: Iterable[Sentence]) -> bool:
    """Whether most full stops, question marks and the like stand inside a sentence."""
    is_inside = [
        at < len(each) - 3 for each in sentences for at, form in enumerate(each.forms) if form in _FINAL_MARKS
    ]
    return sum(is_inside) > max(0.6 * len(is_inside), 4)


def _classes_of_file(path: Path, reading: Reading, count: int, seed: int) -> WordClasses:
    return _classes(read_sentences(path, reading), count, seed)


def _classes(sentences: Iterable[Sentence], count: int, seed: int, warns: bool = True) -> WordClasses:
    from induce._tagging.classes.clustering import induce_classes

    return induce_classes((sentence.forms for sentence in sentences), count, seed, warns)
