"""Small CoNLL-U inputs, and checks of trees that share no code with the package."""

import subprocess
import sys
from itertools import combinations
from pathlib import Path

import numpy as np

from induce._corpus.corpus import Corpus


def conllu_text(words, heads=None):
    """One sentence, from `form/UPOS` or `form/UPOS/XPOS/FEATS` words with spaces between them."""
    lines = []
    for number, word in enumerate(words.split(), 1):
        form, upos, xpos, feats = [*word.split("/"), "_", "_"][:4]
        head = "_" if heads is None else heads[number - 1]
        lines.append(
            f"{number}\t{form}\t_\t{upos}\t{xpos}\t{feats}\t{head}\t{'dep' if head else 'root'}\t_\t_\n"
        )
    return "".join(lines) + "\n"


def is_tree(heads):
    reached = {0}
    for _ in heads:
        reached |= {word for word, head in enumerate(heads, 1) if head in reached}
    return heads.count(0) == 1 and len(reached) == len(heads) + 1


def is_projective(heads):
    arcs = sorted(sorted(arc) for arc in enumerate(heads, 1))
    return not any(a < c < b < d for (a, b), (c, d) in combinations(arcs, 2))


def run_official(tool, *arguments):
    """The output of `udvalidate` or `udeval`, which must succeed."""
    command = [Path(sys.executable).with_name(tool), *map(str, arguments)]
    result = subprocess.run(command, capture_output=True, text=True)
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


def corpus_of(sequences, tag_names):
    """A corpus of these tag sequences, with no details."""
    ids = [[tag_names.index(tag) for tag in sequence] for sequence in sequences]
    tags = np.array([tag for sequence in ids for tag in sequence], np.int32)
    return Corpus(tuple(tag_names), tags, np.cumsum([0, *map(len, ids)]))
