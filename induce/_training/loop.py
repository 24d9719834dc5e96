"""The training loop, the same for every family of models."""

import math
import time
from collections.abc import Iterator

from rich.progress import MofNCompleteColumn, TextColumn

from induce._console import progress
from induce._errors import InduceError
from induce._models.protocol import Learner


def iterate(learner: Learner, name: str) -> Iterator[tuple[dict[str, float], float]]:
    """Trains until the iterations run out or the learner converges. Yields measurements and seconds."""
    with progress(MofNCompleteColumn(), TextColumn("{task.fields[status]}", markup=False)) as bar:
        task = bar.add_task(name, total=learner.iterations, status="")
        for iteration in range(learner.iterations):
            start = time.perf_counter()
            measurements = learner.step(iteration)
            if measurements is None:
                return
            for measure, value in measurements.items():
                if not math.isfinite(value):
                    raise InduceError(f"{name}: the {measure} became {value} in iteration {iteration + 1}")
            yield measurements, time.perf_counter() - start
            measure, value = next(iter(measurements.items()))
            bar.update(task, advance=1, status=f"{measure} {value:,.2f}")
