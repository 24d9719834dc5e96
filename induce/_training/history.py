"""What each iteration measured. Nothing here reaches the learner, so the dev set cannot steer training."""

from collections.abc import Callable


class History:
    def __init__(self, words: int, dev_uas: Callable[[], float | None], dev_every: int | None) -> None:
        self._words, self._dev_uas, self._dev_every = words, dev_uas, dev_every
        self.rows: list[dict[str, float]] = []

    @property
    def seconds(self) -> float:
        """The time of all iterations so far, without that of watching them."""
        return self.rows[-1]["seconds"] if self.rows else 0.0

    def add(self, measurements: dict[str, float], seconds: float) -> dict[str, float]:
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
        return row

    def end_with(self, dev_uas: float) -> None:
        if self.rows:
            self.rows[-1]["dev_uas"] = dev_uas
