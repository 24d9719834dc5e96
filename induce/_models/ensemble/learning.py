"""Training an ensemble: an iteration is one for each member that has any left."""

from dataclasses import replace
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field, ValidationError, field_validator

from induce._errors import InduceError
from induce._models.ensemble.model import Ensemble, joined
from induce._models.grammars import dmv, extended_valence, neural, sibling
from induce._models.grammars.learning import GrammarLearner
from induce._models.protocol import part_of
from induce._models.task import Task
from induce._optimizers.choices import OptimizerSettings
from induce._optimizers.protocol import Arrays
from induce._priors.constraints import Constraints
from induce._settings import Settings

_SEEDS_PER_RUN = 1000
_Grammars = dmv.ModelSettings | extended_valence.ModelSettings | sibling.ModelSettings | neural.ModelSettings


class Member(Settings):
    model: Annotated[_Grammars, Field(discriminator="name")] = dmv.ModelSettings()
    constraints: dict[str, Any] = Field(default_factory=dict)  # In place of the run's, key by key.
    optimizer: OptimizerSettings | None = None

    @field_validator("constraints")
    @classmethod
    def _check_and_read_rules(cls, changes: dict[str, Any]) -> dict[str, Any]:
        checked = Constraints(**changes).model_dump(mode="json", include=set(changes))
        # Which rules are the universal ones depends on the run's word order.
        return checked | {key: value for key, value in changes.items() if value == "universal"}


class EnsembleSettings(Settings):
    name: Literal["ensemble"] = "ensemble"
    members: tuple[Member, ...]

    @field_validator("members", mode="before")
    @classmethod
    def _name_the_member(cls, members: Any) -> Any:
        if not isinstance(members, list | tuple) or not members:
            raise ValueError("it must be a list of one or more members, such as [{constraints: {depth: 2}}]")
        for number, member in enumerate(members, 1):
            try:
                Member.model_validate(member)
            except ValidationError as error:
                raise ValueError(f"member {number}{_explain(error)}") from error
        return members

    def constraints_of(self, index: int, shared: Constraints) -> Constraints:
        try:
            return Constraints(**dict(shared) | self.members[index].constraints)
        except ValidationError as error:
            raise InduceError(f"model.members: member {index + 1}{_explain(error)}") from error


class EnsembleLearner:
    def __init__(self, settings: EnsembleSettings, task: Task) -> None:
        self._members = [
            GrammarLearner(member.model, _task_of(settings, index, task))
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


def _task_of(settings: EnsembleSettings, index: int, task: Task) -> Task:
    return replace(
        task,
        constraints=settings.constraints_of(index, task.constraints),
        optimizer=settings.members[index].optimizer or task.optimizer,
        seed=task.seed * _SEEDS_PER_RUN + index,
    )


def _explain(error: ValidationError) -> str:
    """What follows a member's number in a message."""
    fault = error.errors()[0]
    path = list(map(str, fault["loc"]))
    if path and path[0] in ("model", "optimizer"):
        del path[1:2]  # The branch of the union, which is no key.
    reasons = {
        "extra_forbidden": "there is no such key",
        "union_tag_not_found": "it needs a name",
        "union_tag_invalid": f"its name must be one of {fault.get('ctx', {}).get('expected_tags')}",
        "model_type": "it must be a group of keys: model, constraints or optimizer",
    }
    reason = fault["msg"].removeprefix("Value error, ").replace("Input should", "it must")
    return f"{', ' if path else ''}{'.'.join(path)}: {reasons.get(fault['type'], reason)}"
