"""Training an ensemble: an iteration is one for each member that has any left."""

from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field, ValidationError, field_validator

from induce._errors import InduceError
from induce._models import dmv, extended_valence, neural, sibling
from induce._models.constraints import Constraints
from induce._models.ensemble.model import Ensemble, joined, part_of
from induce._models.grammars.learning import GrammarLearner
from induce._models.protocol import Task
from induce._optimizers.choices import OptimizerSettings
from induce._optimizers.protocol import Arrays
from induce._settings import Settings

_SEEDS_PER_RUN = 1000
_Grammars = dmv.ModelSettings | extended_valence.ModelSettings | sibling.ModelSettings | neural.ModelSettings


class Member(Settings):
    model: Annotated[_Grammars, Field(discriminator="name")] = dmv.ModelSettings()
    constraints: dict[str, Any] = Field(default_factory=dict)  # In place of the run's, key by key.
    optimizer: OptimizerSettings | None = None


class EnsembleSettings(Settings):
    name: Literal["ensemble"] = "ensemble"
    members: tuple[Member, ...] = Field(min_length=1)

    @field_validator("members", mode="before")
    @classmethod
    def _name_the_member(cls, members: Any) -> Any:
        for number, member in enumerate(members if isinstance(members, list) else (), 1):
            try:
                Constraints(**Member.model_validate(member).constraints)
            except ValidationError as error:
                fault = error.errors()[0]
                raise ValueError(
                    f"member {number}, {'.'.join(map(str, fault['loc']))}: {fault['msg']}"
                ) from error
        return members


class EnsembleLearner:
    def __init__(self, settings: EnsembleSettings, task: Task) -> None:
        self._members = [
            GrammarLearner(member.model, _task_of(member, index, task))
            for index, member in enumerate(settings.members)
        ]
        self.iterations = max(member.iterations for member in self._members)
        self._is_done = np.zeros(len(self._members), bool)

    def step(self, iteration: int) -> dict[str, float] | None:
        for index, member in enumerate(self._members):
            if not self._is_done[index]:
                self._is_done[index] = iteration >= member.iterations or member.step(iteration) is None
        return None if self._is_done.all() else {"objective": self.results()["objective"]}

    def state(self) -> Arrays:
        return joined([member.state() for member in self._members]) | {"is_done": self._is_done.copy()}

    def restore(self, state: Arrays) -> None:
        self._is_done = state["is_done"].copy()
        for index, member in enumerate(self._members):
            member.restore(part_of(state, index))

    def model(self) -> Ensemble:
        return Ensemble(tuple(member.model() for member in self._members))

    def results(self) -> dict[str, Any]:
        """Each member's, with the sum of their effort and the mean of their objectives."""
        members = [member.results() for member in self._members]
        return {
            "skipped_sentences": min(each["skipped_sentences"] for each in members),
            **{
                key: sum(each[key] for each in members) / len(members)
                for key in ("initial_log_likelihood", "objective")
            },
            **{key: sum(each[key] for each in members) for key in ("evaluations", "gradient_seconds")},
            "members": members,
        }


def _task_of(member: Member, index: int, task: Task) -> Task:
    try:
        constraints = Constraints(**dict(task.constraints) | member.constraints)
    except ValidationError as error:
        raise InduceError(f"member {index + 1} of the ensemble: {error.errors()[0]['msg']}") from error
    optimizer, seed = member.optimizer or task.optimizer, task.seed * _SEEDS_PER_RUN + index
    return task.changed(constraints=constraints, optimizer=optimizer, seed=seed)
