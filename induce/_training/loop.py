"""The training loop, the same for every family of models."""

import math

from rich.progress import MofNCompleteColumn, TextColumn

from induce._console import progress
from induce._errors import InduceError
from induce._models.protocol import Learner


def iterate(learner: Learner, name: str) -> int:
    """Trains until the iterations run out or the learner converges. Returns how many it took."""
    with progress(MofNCompleteColumn(), TextColumn("{task.fields[status]}", markup=False)) as bar:
        task = bar.add_task(name, total=learner.iterations, status="")
        for iteration in range(learner.iterations):
            measurements = learner.step(iteration)
            if measurements is None:
                return iteration
            for measure, value in measurements.items():
                if not math.isfinite(value):
                    raise InduceError(f"{name}: the {measure} became {value} in iteration {iteration + 1}")
            measure, value = next(iter(measurements.items()))
            bar.update(task, advance=1, status=f"{measure} {value:,.2f}")
    return learner.iterations
