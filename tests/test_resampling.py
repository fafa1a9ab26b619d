import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy import stats
from scipy.optimize import lsq_linear

from yearclass.resampling import draws, solver, summaries
from yearclass.resampling.quantities import Draws, Quantity
from yearclass.resampling.streams import BLOCK_SIZE, block_stream


def summarise(values, replicates=None, converged=None):
    converged = np.ones(len(values), bool) if converged is None else converged
    quantity = Quantity("x", values, ages=range(values.shape[1]), kind="parameter")
    rows = Draws([quantity], converged).block()
    blocks = [rows[first : first + BLOCK_SIZE] for first in range(0, len(rows), BLOCK_SIZE)]
    summary = summaries.summarise(blocks, list(quantity.labels()), replicates or len(values), 0.9)
    return summary, dict(zip(summaries.STATISTICS, summary.statistics.T, strict=True))


def test_a_stream_depends_on_seed_analysis_and_block_alone():
    keys = [(1, "a", 0), (2, "a", 0), (1, "b", 0), (1, "a", 1)]
    first, second = ([block_stream(*key).random() for key in order] for order in (keys, keys[::-1]))
    assert first == second[::-1]
    assert len(set(first)) == len(keys)


@pytest.mark.parametrize("buffer", [1, 10**8])
def test_summaries_match_numpy_and_scipy(monkeypatch, buffer):
    monkeypatch.setattr(summaries, "BUFFER_BYTES", buffer)
    rng = np.random.default_rng(0)
    values, converged = 1e6 + rng.lognormal(size=(1250, 3)).cumsum(axis=1), rng.random(1250) > 0.1
    summary, ours = summarise(values, 1001, converged)
    kept = values[:1001][converged[:1001]]
    assert ours["mean"] == approx(kept.mean(axis=0), rel=1e-12)
    assert ours["se"] == approx(kept.std(axis=0, ddof=1))
    assert ours["skew"] == approx(stats.skew(kept))
    assert np.array([ours["lower"], ours["upper"]]) == approx(np.quantile(kept, [0.05, 0.95], axis=0), rel=1e-12)
    assert summary.correlations == approx(np.corrcoef(kept.T))
    assert summary.failed == 1001 - len(kept)


def test_the_monte_carlo_error_is_the_spread_of_repeated_runs():
    _, ours = summarise(np.random.default_rng(0).normal(size=(2000, 400)))
    assert ours["upper_mc_error"].mean() == approx(ours["upper"].std(), rel=0.1)


def test_a_quantity_that_is_mostly_undefined_has_no_interval():
    values = np.random.default_rng(0).normal(size=(250, 2))
    values[:150, 0] = values[:50, 1] = np.nan
    _, ours = summarise(values)
    assert np.isnan(ours["lower"]).tolist() == [True, False]
    assert ours["undefined"].tolist() == [150, 50]


@given(st.integers(0, 10**6))
def test_the_solver_matches_scipy_on_bounded_linear_problems(seed):
    rng = np.random.default_rng(seed)
    matrix, targets = rng.normal(size=(12, 4)), rng.normal(size=(5, 12))

    def objective(parameters, rows):
        return solver.normal_equations(parameters @ matrix.T - targets[rows], np.tile(matrix, (len(rows), 1, 1)))

    found = solver.minimise(objective, np.full((5, 4), 0.1), np.arange(5), (np.zeros(4), np.full(4, 0.3)))
    assert found.converged.all()
    assert found.ssq == approx([2 * lsq_linear(matrix, row, (0, 0.3), "bvls").cost for row in targets], rel=1e-8)


def test_a_search_that_runs_out_of_steps_is_not_called_converged():
    def rosenbrock(parameters, rows):
        ((x, y),) = parameters
        return solver.normal_equations(np.array([[10 * (y - x * x), 1 - x]]), np.array([[[-20 * x, 10], [-1, 0]]]))

    problem = rosenbrock, np.array([[-1.2, 1.0]]), np.arange(1), (np.full(2, -5.0), np.full(2, 5.0))
    assert not solver.minimise(*problem, max_iterations=3).converged[0]
    assert solver.minimise(*problem).parameters[0] == approx([1, 1])


def test_logit_normal_shares_keep_their_ends():
    drawn = draws.logit_normal(np.random.default_rng(0), np.array([[0, 0.3, 1]]), 0.4, 20_000)[:, 0]
    assert drawn[:, [0, 2]] == approx(np.tile([0, 1], (20_000, 1)))
    logits = np.log(drawn[:, 1] / (1 - drawn[:, 1]))
    assert (logits.mean(), logits.std()) == approx((np.log(3 / 7), 0.4), abs=0.01)
