"""The engine for one treebank's training."""

from induce._chart.devices import Choice, Demand, choose, work_of
from induce._chart.engines import Engine
from induce._console import say
from induce._corpus.corpus import Corpus
from induce._models.ensemble.learning import EnsembleSettings
from induce._models.families import GUIDES
from induce._training.distributed.place import Place, Resources
from induce._training.settings import RunSettings

_ON_TRITON = ("dmv", "extended_valence")
_NAMES = {"fused": "the CPU kernel", "torch": "the tensor chart", "triton": "the Triton kernels"}


def choice_for(settings: RunSettings, corpus: Corpus) -> Choice:
    model, optimizer = settings.model, settings.optimizer
    models = [member.model for member in model.members] if isinstance(model, EnsembleSettings) else [model]
    obstacle = None
    if other := next((name for each in models if (name := dict(each)["name"]) not in _ON_TRITON), None):
        obstacle = (
            "the grammar's heads remember their dependents"
            if other in GUIDES
            else f"model={other} has no GPU kernels"
        )
    work = float(work_of(corpus.lengths).sum()) / Place.here().threads(settings.threads)
    share = min(getattr(optimizer, "batch_size", len(corpus)) / len(corpus), 1)
    return choose(
        settings.engine,
        settings.device,
        Demand(share * work, len(models) * optimizer.iterations * work, obstacle),
    )


def start_engine(choice: Choice, resources: Resources, name: str) -> Engine:
    resources, engine = resources._replace(engine=choice.engine, device=choice.device), None
    if Place.here().size > 1:
        from induce._training.distributed.sharding import ShardedEngine

        say(f"Sharing the work among {Place.here().size} processes")
        engine = ShardedEngine(resources)
    chosen = engine or resources.local_engine()
    place = "" if choice.engine == "fused" else f" on {chosen.device}"
    say(f"{name}: using {_NAMES[choice.engine]}{place}, since {choice.reason}")
    return chosen
