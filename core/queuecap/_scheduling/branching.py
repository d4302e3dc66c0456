"""Branch and bound on a covering's tableau.

Shifts that overlap can stand in for one another, so bounding the people on any one of them seldom
moves the cost, and a general solver needs very many branches. After Lenstra (1983), "Integer
Programming with a Fixed Number of Variables", this one branches where the schedules under a cap on
the cost are thinnest: on a shift's people, an interval's staff or heads, or a kind's total.
"""

import numpy as np
from scipy.linalg.blas import dsyrk
from scipy.linalg.lapack import dpotrf, dtrtri

from queuecap._numerics.arrays import Floats
from queuecap._scheduling.tableau import TOLERANCE, DriftError, Tableau

KEPT_CELLS = 4_000_000  # of the tableaus that wait their turn

_SHAPE = 0.3  # of the ellipsoid. It changes the speed, and no proved cost.


class Tree:
    """Depth first, through every schedule that costs at most the cap."""

    def __init__(self, root: Tableau) -> None:
        self._root = root
        self._waiting: list[Tableau | tuple[Floats, Floats]] = [root.copy()]
        self._kept = KEPT_CELLS // root.table.size + 2

    @property
    def open(self) -> bool:
        return bool(self._waiting)

    def visit(self, cap: float) -> Floats | None:
        """Take one branch. If its cheapest point is whole, give that. The cap must never rise."""
        node, bound = self._solve_next(cap)
        if bound > cap:
            return None
        node.fix_dearer_than(cap - bound)
        if (point := whole_point(node)) is None:
            self._waiting += halves(node, cap - bound)
            # Far down the stack only the bounds are kept, and the branch is solved afresh.
            far = len(self._waiting) - self._kept - 1
            if far >= 0 and isinstance(old := self._waiting[far], Tableau):
                self._waiting[far] = old.low, old.high
        return point

    def _solve_next(self, cap: float) -> tuple[Tableau, float]:
        node = self._waiting.pop()
        if isinstance(node, Tableau):
            try:
                return node, node.solve(cap)
            except DriftError:
                node = node.low, node.high
        node = Tableau(self._root.sums, *node, self._root.whole)
        return node, node.solve(cap)


def fractions(node: Tableau) -> Floats:
    """By row: how far its value is from a whole number. 0 if it need not be one."""
    away = np.abs(node.table[:, 0] - np.rint(node.table[:, 0]))
    return np.where((away > 2 * TOLERANCE) & node.whole[node.basic], away, 0)


def whole_point(node: Tableau) -> Floats | None:
    return None if fractions(node).any() else np.rint(node.point()[: node.sums.shape[1]])


def halves(node: Tableau, spare: float) -> list[Tableau]:
    """Branches that hold all its whole points, with the likelier last. It is itself one of them."""
    if not len(node.resting):
        return []
    away = fractions(node)
    row = (np.sqrt(away * (1 - away)) / _widths(node, spare)).argmax()
    value, variable = node.table[row, 0], node.basic[row]
    down, up = node, node.copy()
    down.high[variable], up.low[variable] = np.floor(value), np.ceil(value)
    # The likelier is the one that a single pivot reaches for less.
    rates = node.table[row, 1:] / (np.maximum(node.table[0, 1:], 0) + 1e-9)
    rise, fall = rates.max(initial=1e-9), -rates.min(initial=-1e-9)
    return [up, down] if value % 1 * rise < -value % 1 * fall else [down, up]


def _reach(node: Tableau, spare: float) -> Floats:
    """By resting variable: about how many steps the spare cost buys."""
    spare = max(spare, 1e-6)
    prices = np.maximum(node.table[0, 1:], 0) + _SHAPE * spare * node.whole[node.resting]
    return np.asarray(np.minimum(spare / (prices + 1e-9), node.ranges()))


def _widths(node: Tableau, spare: float) -> Floats:
    """By row: the square of how far its value can move, within an ellipsoid like Dikin's.

    A basic variable can go about as far as its nearer bound. The inverse is taken over the rows,
    which are fewer than the columns.
    """
    values, slopes = node.table[:, 0], node.table[:, 1:] * _reach(node, spare)
    spread = np.sqrt(np.vecdot(slopes, slopes)) + 1e-9
    room = np.minimum(values - node.low[node.basic], node.high[node.basic] - values)
    reach = spread + np.clip(room / _SHAPE, 0, 100 * spread)
    slopes /= reach[:, None]
    gram = dsyrk(1.0, slopes.T, trans=True)
    gram.flat[:: len(gram) + 1] += 1
    inverse = dtrtri(dpotrf(gram, overwrite_a=True)[0], overwrite_c=True)[0]
    return np.asarray(reach**2 * np.maximum(1 - np.vecdot(inverse, inverse), 1e-12))
