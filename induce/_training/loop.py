"""The training loop, the same for every family of models."""

import time

import numpy as np
from rich.progress import MofNCompleteColumn, TextColumn

from induce._console import progress
from induce._errors import InduceError
from induce._models.protocol import Learner
from induce._training.checkpoints import Checkpoints
from induce._training.divergence import check_learner, check_measurements
from induce._training.history import History
from induce._training.stopping import stopping_later


def iterate(learner: Learner, history: History, checkpoints: Checkpoints, name: str) -> None:
    """Goes on from the end of `history` until the iterations run out or the learner converges."""
    try:
        # The checks say in one line what NumPy would warn of in many.
        with np.errstate(all="ignore"):
            if not checkpoints.training_is_over:
                _take_steps(learner, history, checkpoints, name)
            check_learner(learner)
    except FloatingPointError as error:
        kept = f". The last good checkpoint is {checkpoints.path}" if checkpoints.path.exists() else ""
        raise InduceError(
            f"{name}: {error} in iteration {len(history.rows) + 1}; "
            f"a learning rate, a penalty or a bias may be too large{kept}"
        ) from error
    checkpoints.training_is_over = True


def _take_steps(learner: Learner, history: History, checkpoints: Checkpoints, name: str) -> None:
    status = TextColumn("{task.fields[status]}", markup=False)
    with stopping_later() as must_stop, progress(MofNCompleteColumn(), status) as bar:
        task = bar.add_task(name, total=learner.iterations, completed=len(history.rows), status="")
        for iteration in range(len(history.rows), learner.iterations):
            start = time.perf_counter()
            measurements = learner.step(iteration)
            if measurements is None:
                check_learner(learner)
                checkpoints.training_is_over = True
                break
            check_measurements(measurements)
            history.add(measurements, time.perf_counter() - start)
            measure, value = next(iter(measurements.items()))
            bar.update(task, advance=1, status=f"{measure} {value:,.2f}")
            if must_stop():
                break
            if checkpoints.are_due:
                checkpoints.save(learner, history)
        if must_stop():
            checkpoints.save(learner, history)
