import numpy as np
import torch

from induce._optimizers.adam import AdamSettings
from induce._optimizers.protocol import Point


class Distances:
    """Half the squared distance to each of ten targets. Records the batches that it is asked for."""

    sentences = 10
    targets = np.random.default_rng(0).normal(size=(sentences, 4))

    def __init__(self):
        self.batches = []

    def __call__(self, weights, chosen=slice(None)):
        errors = weights - self.targets[chosen]
        return Point(weights, (errors**2).sum() / 2, errors.sum(0))

    def share(self, weights, sentences):
        self.batches.append(sentences.tolist())
        return self(weights, sentences)


def run(seed):
    objective, settings = Distances(), AdamSettings(iterations=5, batch_size=4, learning_rate=0.1)
    adam = settings.start(objective, objective(np.zeros(4)), seed)
    for iteration in range(settings.iterations):
        adam.step(iteration)
    return adam.point, objective.batches


def test_equals_torch_on_the_same_batches():
    point, batches = run(seed=0)
    weights = torch.zeros(4, dtype=torch.float64, requires_grad=True)
    peer = torch.optim.Adam([weights], lr=0.1)
    for batch in batches:
        peer.zero_grad()
        ((weights - torch.tensor(Distances.targets[batch])).square().sum() / 2).backward()
        peer.step()
    np.testing.assert_allclose(point.weights, weights.detach().numpy(), atol=1e-12)


def test_each_pass_sees_every_sentence_once_in_a_seeded_order():
    batches = run(seed=0)[1]
    assert max(map(len, batches)) <= 4
    passes = np.concatenate(batches).reshape(5, 10)
    assert (np.sort(passes) == np.arange(10)).all()
    assert len(np.unique(passes, axis=0)) == 5
    assert batches == run(seed=0)[1] != run(seed=1)[1]
