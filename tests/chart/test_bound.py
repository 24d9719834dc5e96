import pytest

from induce._chart.bound import Bound
from tests.chart.brute_force import fitting_trees, projective_trees


@pytest.mark.parametrize("rule", ["oracle", "published"])
@pytest.mark.parametrize(("depth", "relaxation"), [(1, 1), (1, 2), (1, 3), (1, 4), (2, 1), (2, 2), (3, 1)])
def test_the_bound_is_dropped_exactly_when_every_tree_fits(depth, relaxation, rule):
    bound = Bound(depth, relaxation, rule)
    for words in range(1, 2 * depth + relaxation + 2):
        all_fit = len(fitting_trees(words, depth, relaxation, rule)) == len(projective_trees(words))
        assert bound.for_length(words) == (Bound() if all_fit else bound)
