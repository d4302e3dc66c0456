"""The dense simplex method against SciPy's, and its check on itself."""

import numpy as np
import pytest
from scipy.optimize import linprog

from queuecap._scheduling.tableau import DriftError, Tableau


def drawn(random):
    sums = np.vstack([random.integers(0, 9, 20), random.integers(0, 3, (12, 20))]).astype(float)
    low = np.concatenate([np.zeros(20), [-np.inf], random.integers(5, 30, 12)])
    high = np.concatenate([random.integers(1, 9, 20), [np.inf], low[21:] + 25])
    return Tableau(sums, low, high, np.isfinite(low))


def least_by_scipy(node):
    rows = np.vstack([node.sums[1:], -node.sums[1:]])
    sides = np.append(node.high[21:], -node.low[21:])
    found = linprog(node.sums[0], rows, sides, bounds=np.transpose([node.low, node.high])[:20])
    return found.fun if found.success else np.inf


@pytest.mark.parametrize("seed", range(20))
def test_it_follows_ever_narrower_bounds_until_no_point_is_left(seed):
    random = np.random.default_rng(seed)
    node = drawn(random)
    while (bound := node.solve()) < np.inf:
        least, point = least_by_scipy(node), node.point()
        assert bound < least < node.sums[0] @ point[:20] + 1e-7 < bound + node.margin + 2e-7
        assert node.sums[1:] @ point[:20] == pytest.approx(point[21:], abs=1e-9)
        assert ((node.low - 1e-6 <= point) & (point <= node.high + 1e-6)).all()
        variable = random.choice(node.basic[1:])
        rises = node.high[variable] - point[variable] > point[variable] - node.low[variable]
        if node.low[variable] == node.high[variable]:
            return
        if rises:
            node.low[variable] = np.floor(point[variable] + 1e-6) + 1
        else:
            node.high[variable] = np.ceil(point[variable] - 1e-6) - 1
    assert least_by_scipy(node) == np.inf


@pytest.mark.parametrize("seed", range(10))
def test_a_solve_that_stops_at_its_cap_still_gives_a_bound(seed):
    node = drawn(np.random.default_rng(seed))
    least = least_by_scipy(node)
    assert 1 < node.solve(1) <= least


def test_an_error_in_any_cell_is_noticed():
    node = drawn(np.random.default_rng(0))
    assert node.solve() < np.inf
    for cell in np.ndindex(node.table.shape):
        spoiled = node.copy()
        spoiled.table[cell] += 1e-6
        with pytest.raises(DriftError):
            spoiled.solve()
