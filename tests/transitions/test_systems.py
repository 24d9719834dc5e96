import pytest

from induce._transitions.systems import SYSTEMS
from tests.chart.brute_force import conllu_heads, projective_trees


def replay(system, actions):
    """The configuration after each action."""
    configuration = system.start()
    for action in actions:
        configuration.apply(action)
        yield configuration


def rebuilt(system, heads):
    *_, last = replay(system, system.oracle(heads))
    assert last.read == len(heads)
    return [last.arcs.get(word, 0) for word in range(1, len(heads) + 1)]


def costs(name, heads):
    return [configuration.cost for _, configuration in SYSTEMS[name].steps(heads)]


@pytest.mark.parametrize("name", SYSTEMS)
def test_every_projective_tree_of_up_to_eight_words_is_rebuilt(name):
    for words in range(1, 9):
        for heads in map(conllu_heads, projective_trees(words)):
            assert rebuilt(SYSTEMS[name], heads) == heads


@pytest.mark.parametrize(
    ("name", "actions", "expected_costs"),
    [
        ("arc_standard", "SHIFT SHIFT RIGHTARC SHIFT SHIFT LEFTARC RIGHTARC", [1, 2, 1, 2, 3, 2, 1]),
        # After LEFTARC, the subtree that waits in the buffer costs one.
        ("arc_eager", "SHIFT RIGHTARC REDUCE SHIFT LEFTARC RIGHTARC", [1, 1, 1, 2, 2, 1]),
    ],
)
def test_actions_and_costs(name, actions, expected_costs):
    assert [action.name for action in SYSTEMS[name].oracle([0, 1, 4, 1])] == actions.split()
    assert costs(name, [0, 1, 4, 1]) == expected_costs


@pytest.mark.parametrize(
    ("heads", "deepest"),
    [
        # Table 4.1 of Noji's thesis: left-branching, then the two kinds of right-branching.
        ([2, 3, 4, 5, 6, 0], {"left_corner": 1, "arc_standard": 2, "arc_eager": 1}),
        ([0, 1, 2, 3, 4, 5], {"left_corner": 2, "arc_standard": 6, "arc_eager": 1}),
        ([6, 6, 6, 6, 6, 0], {"left_corner": 2, "arc_standard": 6, "arc_eager": 5}),
    ],
)
def test_the_cost_of_branching(heads, deepest):
    assert {name: max(costs(name, heads)) for name in SYSTEMS} == deepest
