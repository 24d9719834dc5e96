"""Labels learned from trees: a softmax that starts from a draft, such as the rules', and corrects it."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain, islice
from typing import Annotated, Any, NamedTuple

import numpy as np
from pydantic import Field

from induce._corpus.sentence import DEPREL, UNKNOWN
from induce._corpus.words import Words
from induce._errors import InduceError
from induce._labels.by_rules import RuleLabeller
from induce._labels.features import label_features
from induce._labels.protocol import MARK, ROOT, UNLABELLED, Labeller
from induce._labels.rules import is_writable
from induce._linear.softmax import fit_softmax, probabilities
from induce._linear.weights import MOST_OUTPUTS, Features, checked_table
from induce._priors.order.beliefs import WordOrder
from induce._settings import Settings, restored

_RATE, _HEAD_START = 0.15, 2.5  # The latter is in nats, for the draft's label.
# The trees follow the draft's scheme if it has this share of their labels. Then its others stay in use.
_SHARE_OF_ONE_SCHEME = 0.97
_UD_RELATIONS = frozenset({
    "acl", "advcl", "advmod", "amod", "appos", "aux", "case", "cc", "ccomp", "clf", "compound", "conj", "cop",
    "csubj", "dep", "det", "discourse", "dislocated", "expl", "fixed", "flat", "goeswith", "iobj", "list",
    "mark", "nmod", "nsubj", "nummod", "obj", "obl", "orphan", "parataxis", "punct", "reparandum", "vocative",
    "xcomp",
})  # fmt: skip
_Label = Annotated[str, Field(pattern=r"^[^\s\x00-\x1f\x7f-\x9f]+$")]


class _Description(Settings):
    names: Annotated[tuple[_Label, ...], Field(min_length=1, max_length=MOST_OUTPUTS)]
    root: _Label
    mark: _Label
    word_order: WordOrder


@dataclass(frozen=True, eq=False)
class LearnedLabeller:
    description: _Description
    weights: np.ndarray
    draft: Labeller | None

    @property
    def mark_label(self) -> str:
        return self.description.mark

    def labels(self, sentences: Sequence[Words], trees: Sequence[Sequence[int]]) -> list[list[str]]:
        names, drafts = self.description.names, _drafts(self.draft, sentences, trees)
        features = Features.binary(label_features(sentences, trees, self.description.word_order, drafts))
        found = probabilities(self.weights, features, _head_starts(drafts, names))
        # The likeliest relation first, and then its likeliest subtype.
        bases = np.unique(list(map(_base, names)), return_inverse=True)[1]
        best = (found @ (bases[:, None] == np.arange(bases.max() + 1))).argmax(axis=1)
        chosen = iter(np.where(bases == best[:, None], found, -1).argmax(axis=1).tolist())
        return [
            [
                names[label] if head else self.description.root
                for head, label in zip(heads, islice(chosen, len(heads)), strict=True)
            ]
            for heads in trees
        ]

    def saved(self) -> tuple[dict[str, Any], list[np.ndarray]]:
        draft, tables = self.draft.saved() if self.draft else (None, [])
        return self.description.model_dump(mode="json") | {"draft": draft}, [
            self.weights.astype(np.float16),
            *tables,
        ]


def restore_labeller(saved: Any, tables: Sequence[np.ndarray]) -> Labeller | None:
    if not (isinstance(saved, dict) and "draft" in saved):
        return None if saved is None else restored(RuleLabeller, saved, "labels")
    if not tables:
        raise ValueError("its labels have no weights")
    description = restored(_Description, {key: saved[key] for key in saved.keys() - {"draft"}}, "labels")
    return LearnedLabeller(
        description, checked_table(tables[0]), restore_labeller(saved["draft"], tables[1:])
    )


class Example(NamedTuple):
    """One treebank. Only words with a given head count, but `trees` has a head for every word."""

    sentences: Sequence[Words]
    trees: Sequence[Sequence[int]]
    word_order: WordOrder
    draft: Labeller | None


def learn_labeller(
    examples: Sequence[Example], order: WordOrder, draft: Labeller | None, seed: int, with_subtypes: bool
) -> Labeller | None:
    """The `draft` itself if the trees have no labels."""
    sentences = [words for example in examples for words in example.sentences]
    given = [pair for words in sentences for pair in _given_labels(words)]
    places = [place for place, (head, label) in enumerate(given) if head > 0 and label != "_"]
    if not places:
        return draft
    answers = [given[place][1] if with_subtypes else _base(given[place][1]) for place in places]
    names = _names(answers, draft)
    drafts = [_drafts(each.draft, each.sentences, each.trees) for each in examples]
    hashes = [label_features(*each[:3], its) for each, its in zip(examples, drafts, strict=True)]
    offsets = _head_starts(list(chain.from_iterable(drafts)), names)[places]
    weights = fit_softmax(
        Features.binary(np.vstack(hashes)[places]), offsets, np.searchsorted(names, answers), _RATE, seed
    )
    marks = [
        row[DEPREL].strip()
        for words in sentences
        for at, row in enumerate(words.sentence.rows)
        if at not in words.positions
    ]
    root = _commonest([label for head, label in given if head == 0], ROOT)
    description = _Description(names=names, root=root, mark=_commonest(marks, MARK), word_order=order)
    return LearnedLabeller(description, weights, draft)


def _given_labels(words: Words) -> list[tuple[int, str]]:
    labels = [label or "_" for label in words.sentence.labels(words.positions)]
    return list(zip(words.given or [UNKNOWN] * len(labels), labels, strict=True))


def _names(answers: Sequence[str], draft: Labeller | None) -> tuple[str, ...]:
    names = set(answers)
    offered = set(draft.description.names) if isinstance(draft, LearnedLabeller) else set()
    if isinstance(draft, RuleLabeller):
        offered = {rule.label for rule in draft.rules}
    scheme = (
        _UD_RELATIONS.union(map(_base, offered))
        if 2 * len(offered & _UD_RELATIONS) > len(offered)
        else set(map(_base, offered))
    )
    if sum(_base(label) in scheme for label in answers) >= _SHARE_OF_ONE_SCHEME * len(answers):
        bases = set(map(_base, names))
        names |= {label for label in offered if _base(label) not in bases}
    if len(names) > MOST_OUTPUTS:
        raise InduceError(
            f"the trees have {len(names):,} labels, and at most {MOST_OUTPUTS:,} can be learned; set "
            f"labels=null"
        )
    return tuple(sorted(names))


def _drafts(draft: Labeller | None, sentences: Sequence[Words], trees: Sequence[Sequence[int]]) -> list[str]:
    if draft is None:
        return [""] * sum(map(len, trees))
    return list(chain.from_iterable(draft.labels(sentences, trees)))


def _head_starts(drafts: Sequence[str], names: Sequence[str]) -> np.ndarray:
    """[words, labels]"""
    distinct, which = np.unique(drafts, return_inverse=True)
    agrees = [[_base(draft) == _base(name) != UNLABELLED for name in names] for draft in distinct]
    return _HEAD_START * np.array(agrees, np.float32)[which]


def _commonest(labels: Sequence[str], default: str) -> str:
    counts = Counter(label for label in labels if label != "_" and is_writable(label))
    return counts.most_common(1)[0][0] if counts else default


def _base(label: str) -> str:
    return label.partition(":")[0]
