import numpy as np
import pytest
import scipy.optimize
from scipy.optimize import rosen, rosen_der

from induce._optimizers.lbfgs import Lbfgs, minimize
from induce._optimizers.line_search import search
from induce._optimizers.protocol import Point


def rosenbrock(weights):
    return Point(weights, rosen(weights), rosen_der(weights))


def bowl(weights):
    curvatures = np.linspace(1, 3, len(weights))
    return Point(weights, curvatures @ weights**2 / 2, curvatures * weights)


def scipy_path(function, start, **options):
    path = []
    scipy.optimize.minimize(
        lambda weights: function(weights)[1:],
        start,
        jac=True,
        method="L-BFGS-B",
        callback=lambda weights: path.append(weights.copy()),
        options={"ftol": 0, "gtol": 1e-9, **options},
    )
    return path


def test_finds_scipys_minimum_in_about_as_many_iterations():
    start = np.linspace(-1, 2, 10)
    path = scipy_path(rosenbrock, start)
    np.testing.assert_allclose(minimize(rosenbrock, start, len(path) * 5 // 4), path[-1], atol=1e-6)


def test_follows_scipys_path_while_every_first_trial_is_accepted():
    start = np.linspace(-1, 1, 12)
    optimizer, path = Lbfgs(bowl, bowl(start), history=3), scipy_path(bowl, start, maxcor=3, maxiter=8)
    assert len(path) == 8
    for iteration, expected in enumerate(path):
        assert optimizer.step(iteration)
        np.testing.assert_allclose(optimizer.point.weights, expected, atol=1e-10)


def test_the_first_trial_is_one_unit_down_the_gradient():
    start, trials = rosenbrock(np.linspace(-1, 2, 10)), []
    Lbfgs(lambda weights: trials.append(weights) or rosenbrock(weights), start, history=10).step(0)
    np.testing.assert_allclose(trials[0] - start.weights, -start.gradient / np.linalg.norm(start.gradient))


def test_stops_at_a_minimum():
    assert not Lbfgs(bowl, bowl(np.zeros(3)), history=10).step(0)


@pytest.mark.parametrize("first_step", [1e-9, 1e-5, 1e-2, 1, 1e3])
def test_line_search_meets_the_strong_wolfe_conditions(first_step):
    for weights in np.random.default_rng(0).normal(size=(30, 4)):
        start = rosenbrock(weights)
        end = search(rosenbrock, start, -start.gradient, first_step)
        move = end.weights - weights
        assert end.value < start.value + 1e-4 * start.gradient @ move
        assert abs(end.gradient @ move) <= 0.9 * abs(start.gradient @ move)


@pytest.mark.parametrize("value", [np.inf, np.nan])
def test_line_search_backs_away_from_values_that_are_not_finite(value):
    def fenced(weights):
        return bowl(weights) if abs(weights).max() < 2 else Point(weights, value, weights * np.nan)

    start = fenced(np.ones(3))
    assert search(fenced, start, -start.gradient, 100).value < start.value
