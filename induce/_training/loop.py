"""The training loop, the same for every family of models."""

import time
from collections.abc import Generator
from contextlib import closing

import numpy as np
from rich.progress import MofNCompleteColumn, TextColumn

from induce._console import progress, say
from induce._errors import InduceError
from induce._models.protocol import Learner
from induce._training.divergence import check_learner, check_measurements
from induce._training.history import History
from induce._training.resuming.checkpoints import Checkpoints
from induce._training.resuming.signals import stopping_later

_SECONDS_BETWEEN_LINES = 5


def iterate(learner: Learner, history: History, checkpoints: Checkpoints | None, name: str) -> None:
    """Goes on from the end of `history` until the iterations run out or the learner converges."""
    try:
        # The checks say in one line what NumPy would warn of in many.
        with np.errstate(all="ignore"):
            if checkpoints is None:
                for _ in _steps(learner, history, name):
                    pass
            elif not checkpoints.training_is_over:
                _take_steps(learner, history, checkpoints, name)
            check_learner(learner)
    except FloatingPointError as error:
        path = checkpoints.path if checkpoints else None
        kept = f". The last good checkpoint is {path}" if path and path.exists() else ""
        raise InduceError(
            f"{name}: {error} in iteration {len(history.rows) + 1}; "
            f"a learning rate, a penalty or a bias may be too large{kept}"
        ) from error


def _take_steps(learner: Learner, history: History, checkpoints: Checkpoints, name: str) -> None:
    with stopping_later() as must_stop, closing(_steps(learner, history, name)) as steps:
        for _ in steps:
            if must_stop():
                break
            if checkpoints.are_due:
                checkpoints.save(learner, history)
        else:
            check_learner(learner)
            checkpoints.training_is_over = True
        if must_stop():
            checkpoints.save(learner, history)


def _steps(learner: Learner, history: History, name: str) -> Generator[None, None, None]:
    """Pauses after each iteration. A notebook or a log, which can show no bar, gets a line now and then."""
    last_line = time.monotonic()
    with progress(MofNCompleteColumn(), TextColumn("{task.fields[status]}", markup=False)) as bar:
        task = bar.add_task(name, total=learner.iterations, completed=len(history.rows), status="")
        for iteration in range(len(history.rows), learner.iterations):
            start = time.perf_counter()
            if (measurements := learner.step(iteration)) is None:
                return
            check_measurements(measurements)
            history.add(measurements, time.perf_counter() - start)
            measure, value = next(iter(measurements.items()))
            bar.update(task, advance=1, status=f"{measure} {value:,.2f}")
            if bar.disable and time.monotonic() - last_line > _SECONDS_BETWEEN_LINES:
                say(f"{name}: iteration {iteration + 1} of {learner.iterations}, {measure} {value:,.2f}")
                last_line = time.monotonic()
            yield
