"""The best schedule that a search has so far, and the bound that no schedule can beat."""

import math

import numpy as np

from queuecap._numerics.arrays import Floats
from queuecap._scheduling.covering import Covering
from queuecap._scheduling.greedy import mended

TOLERANCE = 1e-6  # the solver's own, in units of cost


class Best:
    """`people` is None until one is found, and `bound` is infinite if there can be none.

    `relaxed` is the answer in fractions of people, and `prices` are its prices by interval.
    """

    def __init__(self, problem: Covering) -> None:
        self.problem = problem
        self.people: Floats | None = None
        self.cost, self.bound = math.inf, 0.0
        self.relaxed: Floats | None = None
        self.prices = np.zeros(len(problem.least))

    @property
    def proved(self) -> bool:
        return self.bound >= self.cost - TOLERANCE

    def offer(self, guess: Floats, until: float = math.inf) -> None:
        """Every schedule is checked here, in plain arithmetic and with no solver's tolerance."""
        people = mended(self.problem, guess, until)
        if people is not None and (cost := float(self.problem.cost @ people)) <= self.cost:
            self.people, self.cost = people, cost

    def raise_bound(self, bound: float) -> None:
        if self.problem.whole_costs and math.isfinite(bound):
            bound = math.ceil(bound - min(TOLERANCE + 1e-9 * bound, 0.5))
        self.bound = max(self.bound, bound)
