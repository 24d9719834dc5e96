"""What lets a treebank's training go on: one checkpoint while it lasts, and its results once it is over."""

import hashlib
import json
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import safetensors.numpy
from safetensors import SafetensorError

from induce._errors import InduceError
from induce._files import atomic_writer, write_json
from induce._models.protocol import Learner
from induce._optimizers.protocol import Arrays
from induce._training.history import History

CHECKPOINT, FINISHED = "checkpoint.safetensors", "finished.json"
_LEARNER = "learner/"


class Checkpoints:
    """Those of one treebank's folder. They bear the run's id, so no other run can take them for its own."""

    def __init__(self, folder: Path, run_id: str, seconds: float) -> None:
        self.path, self._finished = folder / CHECKPOINT, folder / FINISHED
        self._run_id, self._seconds = run_id, seconds
        self._last_saved = time.monotonic()
        self.training_is_over = False

    @property
    def are_due(self) -> bool:
        return time.monotonic() - self._last_saved >= self._seconds

    def save(self, learner: Learner, history: History) -> None:
        progress = {"run": self._run_id, "history": history.rows, "over": self.training_is_over}
        arrays = {_LEARNER + name: np.asarray(array, order="C") for name, array in learner.state().items()}
        arrays["progress"] = np.frombuffer(json.dumps(progress).encode(), np.uint8)
        arrays["sha256"] = np.frombuffer(_digest(arrays), np.uint8)
        with atomic_writer(self.path, binary=True) as output:
            output.write(safetensors.numpy.save(arrays))
        self._last_saved = time.monotonic()

    @contextmanager
    def saved_if_stopped(self, learner: Learner, history: History) -> Iterator[None]:
        """For work that leaves the learner as it is."""
        try:
            yield
        except KeyboardInterrupt:
            self.save(learner, history)
            raise

    def restore(self, learner: Learner, history: History) -> None:
        """Does nothing if there is no checkpoint."""
        if not self.path.exists():
            return
        try:
            arrays = safetensors.numpy.load(self.path.read_bytes())
            if arrays.pop("sha256").tobytes() != _digest(arrays):
                raise ValueError("it does not match its checksum")
            progress = self._own(json.loads(arrays.pop("progress").tobytes()))
            learner.restore({name.removeprefix(_LEARNER): array.copy() for name, array in arrays.items()})
            history.rows, self.training_is_over = progress["history"], progress["over"]
        except (ValueError, KeyError, TypeError, SafetensorError) as error:
            raise _damaged(self.path, error) from error

    def finish(self, results: dict[str, Any]) -> None:
        """To be called once all the treebank's other files are written."""
        write_json(self._finished, {"run": self._run_id, "results": results})
        self.path.unlink(missing_ok=True)

    def finished_results(self) -> dict[str, Any] | None:
        if not self._finished.exists():
            return None
        try:
            results = self._own(json.loads(self._finished.read_bytes()))["results"]
        except (ValueError, KeyError, TypeError) as error:
            raise _damaged(self._finished, error) from error
        self.path.unlink(missing_ok=True)  # In case `finish` was cut short.
        return results

    def _own(self, contents: dict[str, Any]) -> dict[str, Any]:
        if contents["run"] != self._run_id:
            raise ValueError("another run wrote it")
        return contents


def _digest(arrays: Arrays) -> bytes:
    digest = hashlib.sha256()
    for name, array in sorted(arrays.items()):
        digest.update(f"{name} {array.dtype.str} {array.shape}".encode())
        digest.update(array.tobytes())
    return digest.digest()


def _damaged(path: Path, error: Exception) -> InduceError:
    cause = f"it lacks {error}" if isinstance(error, KeyError) else error
    return InduceError(f"{path} is damaged ({cause}); delete it to train {path.parent.name} from the start")
