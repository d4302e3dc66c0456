"""The steps of a search that `scipy.optimize.milp` takes. They apply to every covering."""

import time
from collections.abc import Callable

import numpy as np

from queuecap._scheduling.best import TOLERANCE, Best
from queuecap._scheduling.program import Outcome, Program

_FIRST_WINDOW = 40  # shifts
_WINDOW_SECONDS = 0.25
_FEW_NODES = 30


class ByMilp:
    def __init__(self, best: Best, random: np.random.Generator, tick: Callable[[], None]) -> None:
        self._best, self._random, self._tick = best, random, tick
        self._window, self._centre = float(_FIRST_WINDOW), 0.0
        self._whole: Program | None = None
        self._known = 0

    def relax(self, until: float) -> Program | None:
        """The whole problem, with its relaxation solved for the service levels known by now."""
        best, problem = self._best, self._best.problem
        known = int(problem.curves.known[problem.intervals].sum()) if problem.curves else 0
        if (self._whole is None or known != self._known) and (left := until - time.monotonic()) > 0:
            self._whole = Program(problem, 0 * problem.cost, problem.useful())
            outcome, self._known = self._whole.relax(left), known
            best.raise_bound(outcome.bound)
            if outcome.people is not None:
                best.relaxed, best.prices = outcome.people, self._whole.prices()
        return self._whole

    def try_near(self, until: float) -> None:
        """The best schedule of the relaxation's own shifts often meets its bound."""
        best, relaxed = self._best, self._best.relaxed
        if relaxed is not None and not best.proved and (left := until - time.monotonic()) > 0:
            low = np.maximum(np.floor(relaxed) - 1, 0)
            high = np.where(relaxed > 1e-6, np.ceil(relaxed) + 1, 0)
            self._take(Program(best.problem, low, high).solve(left, nodes=_FEW_NODES), until)

    def climb(self, until: float) -> None:
        """Ask for ever dearer schedules, from the bound up. Little is left open close to it."""
        best, whole = self._best, self._best.problem.whole_costs
        step = 0.0 if whole else 0.01
        while not best.proved and best.people is not None:
            before = best.bound
            self.prove(until, best.bound + step)
            if best.bound <= before:
                return
            step = 2 * step + whole

    def prove(self, until: float, at_most: float = np.inf) -> None:
        """Find the cheapest schedule that costs `at_most`, or show that there is none."""
        best, whole = self._best, self._best.problem.whole_costs
        while not best.proved and (program := self.relax(until)):
            if (left := until - time.monotonic()) <= 0:
                return
            cap = min(at_most, best.cost - whole)
            outcome = program.solve(left, cap + (1e-3 if whole else TOLERANCE))
            best.raise_bound(min(outcome.bound, cap + whole))
            hopeful = outcome.people is not None and best.problem.learn(outcome.people)
            self._take(outcome, until)
            if not hopeful:
                return

    def polish(self, until: float) -> None:
        """Solve windows of time again, until the time is up or they stop giving anything."""
        best, problem, failures = self._best, self._best.problem, 0
        size = len(problem.least)
        while best.people is not None and not best.proved and failures < 12 + size // 4:
            began, before = time.monotonic(), best.cost
            if began >= until:
                return
            self._centre = (self._centre + 0.618034 * size) % size
            # Shifts in use, here or in the relaxation, are the likely ones; a few others are tried.
            likely = best.people > 0
            if best.relaxed is not None:
                likely |= best.relaxed > 1e-6
            likely |= self._random.random(len(likely)) < 0.1
            free = problem.nearest(self._centre, likely)[: round(self._window)]
            low, high = best.people.copy(), best.people.copy()
            low[free] = np.maximum(low[free] - 2, 0)
            high[free] += 2
            outcome = Program(problem, low, high).solve(
                min(_WINDOW_SECONDS, until - began), best.cost, _FEW_NODES
            )
            self._take(outcome, until)
            quick = time.monotonic() - began < _WINDOW_SECONDS / 2
            self._window = min(max(self._window * (1.1 if quick else 0.9), 10), len(likely))
            failures = 0 if best.cost < before else failures + 1

    def _take(self, outcome: Outcome, until: float) -> None:
        if outcome.people is not None:
            self._best.offer(outcome.people, until)
        self._tick()
