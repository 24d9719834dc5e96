"""What each iteration measured. Nothing here reaches the learner, so the dev set cannot steer training."""

from collections.abc import Callable
from itertools import chain
from operator import eq

from induce._chart.engines import Engine
from induce._models.parser import Parser
from induce._training.held_out import HeldOut

Row = dict[str, float]


class DevSet(HeldOut):
    def uas(self, parser: Parser, engine: Engine) -> float | None:
        """That of `scores`, without the breakdowns, which cost more than the parsing."""
        if not self._gold:
            return None
        trees = parser.trees([self._all[at] for at in self._places], engine)
        heads = chain.from_iterable(
            self._over_gold_words(parser, trees, [["_"] * len(each) for each in trees])[0]
        )
        return 100 * sum(map(eq, heads, chain.from_iterable(self._gold))) / sum(map(len, self._gold))


class History:
    """`listener` is given each row, and a late dev UAS as a row of its own."""

    def __init__(
        self,
        words: int,
        dev_uas: Callable[[], float | None],
        dev_every: int | None,
        listener: Callable[[Row], None],
    ) -> None:
        self._words, self._dev_uas, self._dev_every, self._listener = words, dev_uas, dev_every, listener
        self.rows: list[Row] = []

    @property
    def seconds(self) -> float:
        """The time of all iterations so far, without that of watching them."""
        return self.rows[-1]["seconds"] if self.rows else 0.0

    def add(self, measurements: Row, seconds: float) -> None:
        iteration = len(self.rows) + 1
        row = {
            "iteration": iteration,
            "seconds": self.seconds + seconds,
            **{measure: float(value) for measure, value in measurements.items()},
            "words_per_second": self._words / seconds,
        }
        if self._dev_every and iteration % self._dev_every == 0 and (uas := self._dev_uas()) is not None:
            row["dev_uas"] = uas
        self.rows.append(row)
        self._listener(row)

    def end_with(self, dev_uas: float) -> None:
        if self.rows and "dev_uas" not in self.rows[-1]:
            self.rows[-1]["dev_uas"] = dev_uas
            self._listener({"iteration": len(self.rows), "dev_uas": dev_uas})
