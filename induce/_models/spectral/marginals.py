"""Inside and outside with the sign of Z, which `OperatorChart` drops: a Z below zero is no probability."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np

from induce._chart.automata.counting import Chart, Operators, Sentence, count_sentences
from induce._chart.bound import Bound
from induce._chart.items import LEFT, RIGHT, item_table
from induce._corpus.corpus import Corpus
from induce._models.spectral.automata import Automata


def signed_marginals(
    corpus: Corpus, automata: Automata, root: np.ndarray, threads: int = 1
) -> tuple[np.ndarray, np.ndarray]:
    """log Z [sentences], which is NaN if Z < 0, and the marginals, laid out like `Constrained.bias`."""
    by_side = (table.reshape(len(root), 2, *table.shape[1:]) for table in automata)
    weights = Operators(*(np.ascontiguousarray(table, np.float64) for table in (*by_side, root)))
    lengths, states = corpus.lengths, automata.states
    longest, ends = int(lengths.max()), np.cumsum(lengths**2)
    items, roles = item_table(Bound().for_length(longest)), np.zeros(len(corpus.tags), np.uint8)
    targets = np.tile(np.arange(states, dtype=np.uint64), (len(root), states, 1))
    log_partition, marginals = np.empty(len(corpus)), np.empty(ends[-1])

    def empty_chart(operators: Operators) -> Chart:
        square = (len(items), longest, longest)
        halves, arcs = np.empty((2, *square, states))
        return Chart(halves, arcs, np.empty(square), np.empty(square[1:]), operators)

    def work(thread: int) -> None:
        words = Sentence(corpus.tags, roles, items, targets, np.empty((2, states)))
        chart, slopes = empty_chart(weights), empty_chart(Operators(*map(np.zeros_like, weights)))
        # One sentence at a time, since the next one overwrites the chart that holds the sign.
        for index in range(thread, len(corpus), threads):
            n, offsets = lengths[index], corpus.offsets[index : index + 2]
            total, square = log_partition[index : index + 1], marginals[ends[index] - n * n : ends[index]]
            count_sentences(words, offsets, np.ones(n * n), chart, slopes, total, square)
            r = np.arange(n)
            halves = chart.closed[LEFT, r, r] * chart.closed[RIGHT, r, n - 1 - r]
            if root[corpus.tags[offsets[0] + r]] @ halves < 0:
                total[0] = np.nan

    with ThreadPoolExecutor(threads) as pool:
        list(pool.map(work, range(threads)))
    return log_partition, marginals
