"""The sums that the recurrences are made of, and the order of their terms, which is the tie rule."""

import torch
from torch import Tensor

from induce._chart.conventions import LEFT, RIGHT
from induce._chart.tensor.semirings import Semiring
from induce._chart.tensor.valence import Valence
from induce._chart.tensor.windows import SPAN, SPLIT, Window, at_end, opposite


def sum_splits(semiring: Semiring, terms: Tensor) -> Tensor:
    """Sums [semiring, level, split, span, batch] to an item. The first of equal terms wins a max."""
    if terms.shape[SPLIT] == 1:
        return terms
    return semiring.sum(terms.movedim(SPLIT, -1), dim=-1).unsqueeze(SPLIT)


class HalfSum:
    """Σ_c ( a(h,c) Σ_k head(h,k) × near(c,k) ) × far(c,edge), where c is h's outermost dependent.

    The bracket is an item of its own, the arc, which keeps the sum cubic. Call it once for each width.
    """

    def __init__(self, valence: Valence, side: int) -> None:
        self._valence = valence
        self._semiring = valence.semiring
        self._side = side
        self._arcs = Window(opposite(side), widest_first=False)

    def __call__(self, head: Tensor, near: Tensor, far: Tensor) -> Tensor:
        times, step, spans = self._semiring.times, self._valence.step, far.shape[SPAN]
        attach = self._valence.arc(self._side, spans)
        # A head's half that is limited in width can only meet the widest near halves.
        narrow_ones = near.shape[SPLIT] - head.shape[SPLIT]
        terms = times(head, near[:, :, narrow_ones:])

        if self._valence.leaf is None or narrow_ones:
            arcs = self._arcs.add(step(self._sum(terms), attach))
        else:
            # Only at this width does the newest arc meet an empty far half, and so perhaps end in a leaf.
            empty, *others = terms.split([1, terms.shape[SPLIT] - 1], SPLIT)
            others = [self._sum(other) for other in others if other.shape[SPLIT]]
            leaf = times(empty, at_end(self._valence.leaf, self._side, spans))
            arcs = self._arcs.joined(step(self._sum(torch.cat([leaf, *others], SPLIT)), attach))
            self._arcs.add(step(self._sum(torch.cat([empty, *others], SPLIT)), attach))
        self._arcs.widen()
        return sum_splits(self._semiring, times(arcs, far))

    def _sum(self, terms: Tensor) -> Tensor:
        return sum_splits(self._semiring, terms)


class PieceSum:
    """Σ_k head(h,k) × Σ_c a(h,c) × free(c; i..k-1), over left dependents c with a short subtree, a *piece*.

    The limit is on c's two halves together, so no arc can be shared, and each piece is a term of its own.
    """

    def __init__(self, valence: Valence) -> None:
        self._valence = valence
        self._semiring = valence.semiring
        self._lefts = Window(LEFT, widest_first=True)
        self._rights = Window(RIGHT, widest_first=False)
        self._pieces = Window(LEFT, widest_first=False)
        self._attach = Window(RIGHT, widest_first=True)
        self._most_words = 0

    def admit(self, left: Tensor, right: Tensor) -> None:
        """Allows pieces of one more word, given the closed free halves of the next width."""
        pieces = self._semiring.times(self._lefts.add(left), self._rights.add(right))
        if self._most_words == 0 and self._valence.leaf is not None:
            pieces = self._semiring.times(pieces, self._valence.leaf)
        self._pieces.add(pieces)
        self._lefts.widen()
        self._rights.widen()
        self._most_words += 1

        # The widths of each piece and of its two halves, in the order in which the pieces were added.
        width, near = torch.tril_indices(self._most_words, self._most_words, device=left.device)
        self._order = (near - (width - near) * self._most_words).argsort()  # The nearest dependent first.

    def __call__(self, head: Tensor) -> Tensor:
        attach = self._attach.add(self._valence.arc(LEFT, head.shape[SPAN]))
        self._attach.widen()
        semiring, pieces = self._semiring, self._pieces.widen()[:, :, self._order]
        # By the width of the far half. Slices, since repeated indices would add their gradients in any order.
        fars = range(self._most_words - 1, -1, -1)
        heads = torch.cat([head[:, :, far : self._most_words] for far in fars], SPLIT)
        if not self._valence.has_states:
            arcs = [
                attach[:, :, far : far + 1].expand(-1, -1, self._most_words - far, -1, -1) for far in fars
            ]
            return sum_splits(semiring, semiring.times(heads, torch.cat(arcs, SPLIT), pieces))
        # A dependent's pieces are summed before its step, so that states break ties as they do in HalfSum.
        by_dependent = semiring.times(heads, pieces).split(list(range(1, self._most_words + 1)), SPLIT)
        halves = torch.cat([sum_splits(semiring, each) for each in by_dependent], SPLIT)
        return sum_splits(semiring, self._valence.step(halves, attach[:, :, : self._most_words].flip(SPLIT)))
