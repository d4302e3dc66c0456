"""Finds the cheapest schedule that the time allows, and a bound that no schedule can beat.

The linear relaxation gives the first bound and, rounded, the first schedule. In a small problem,
branch and bound then raises the bound while local search lowers the cost. In a large one branching
finds little, so the schedule is improved a few hours at a time, before a last try at a proof.
"""

import math
import time
from collections.abc import Callable, Iterator
from functools import partial
from itertools import cycle, islice

import numpy as np

from queuecap._numerics.arrays import Floats
from queuecap._scheduling import by_branching
from queuecap._scheduling.best import Best
from queuecap._scheduling.by_milp import ByMilp
from queuecap._scheduling.covering import Covering
from queuecap._scheduling.greedy import rounded
from queuecap._scheduling.sums import can_branch
from queuecap._scheduling.swaps import swap
from queuecap._scheduling.tableau import Tableau

_SMALL = 800  # shifts
_OFFSETS = (0.5, 0.2, 0.8, 0.35, 0.65, 0.05, 0.95)
_TURN = 32  # branches
_OPENING = 6  # turns
_MILP_TURNS = (7, 28, 224)  # its cuts settle at once a few problems that branching cannot
_HOPELESS = 0.15  # of the gap: with this much closed, proof and local search get equal turns
_POLISH_TURN = 0.3  # seconds
_FIRST_MOVES, _MORE_MOVES = 200, 10_000


class Search:
    def __init__(self, problem: Covering, tick: Callable[[], None]) -> None:
        self.problem, self.best, self._tick = problem, Best(problem), tick
        self._random = np.random.default_rng(0)
        self._milp = ByMilp(self.best, self._random, tick)
        self._root: Tableau | None = None
        self._tried = False

    def begin(self, until: float, guess: Floats | None) -> None:
        """Get a first bound and a first schedule. It runs past `until` only for want of one."""
        best, problem = self.best, self.problem
        if problem.curves is None and can_branch(problem) and time.monotonic() < until:
            self._root = by_branching.relax(best)
        if self._root is None:
            self._milp.relax(until)
        if best.relaxed is None:
            best.raise_bound(_plain_bound(problem))
        else:
            for offset in _OFFSETS:
                best.offer(rounded(problem, best.relaxed, offset), until)
                if best.proved or time.monotonic() > until:
                    break
            if best.people is None:
                best.offer(np.floor(best.relaxed + 1e-6), until)
        if guess is not None and problem.cost @ guess < best.cost:
            best.offer(guess, until)
        if best.people is None and not best.proved:
            best.offer(0 * problem.cost, until)
        self._tick()

    def improve(self, until: float) -> None:
        def part(share: float) -> float:
            return (now := time.monotonic()) + share * (until - now)

        best, milp, first, self._tried = self.best, self._milp, not self._tried, True
        small, by_day = len(self.problem.cost) <= _SMALL, self.problem.curves is not None
        if first and small and (by_day or self._root is None):
            milp.try_near(part(0.15))
            if by_day and not best.proved and time.monotonic() < until and can_branch(self.problem):
                self._root = by_branching.relax(best)
        if best.people is None and self._root is not None:
            self._take(by_branching.climb(best, self._root), part(0.3), 10 * _TURN)
        if best.people is None:
            milp.prove(part(0.7))
        if self._root is not None:
            self._take_turns(self._root, part(0.65 if by_day else 0.8))
            milp.polish(part(0.6))
        elif not small:
            self._polish(until)
        else:
            swaps = swap(best, self._random)
            self._take(swaps, part(0.2), _FIRST_MOVES)
            if first:
                milp.climb(part(0.4))
            self._take(swaps, part(0.3), _MORE_MOVES)
            milp.polish(part(0.5))
        milp.prove(until)

    def _take_turns(self, root: Tableau, until: float) -> None:
        """Turns are counted in steps and not in time, so that they find the same on any machine."""
        best, relaxed, turn, began = self.best, root.table[0, 0], 0, time.monotonic()
        climb, swaps = by_branching.climb(best, root), swap(best, self._random)
        beams, windows = by_branching.beams(best, root), by_branching.polish(best, self._random)
        while best.people is not None and self._take(climb, until, _TURN):
            turn += 1
            if turn <= _OPENING:
                self._take(swaps, until, 4 * _TURN)
                continue
            if turn in _MILP_TURNS:
                now = time.monotonic()
                self._milp.prove(min(now + (now - began) / 4, until))
            self._take(swaps, until, _TURN // 2)
            # The less of the gap that the bound has closed, the less is to be hoped from it.
            closed = max(best.bound - relaxed, 1) / max(best.cost - relaxed, 1)
            count = min(math.ceil(_TURN * (_HOPELESS / closed) ** 2), 8 * _TURN)
            more = self._take(beams, until, count)
            self._take(windows, until, count // 4 if more else count)

    def _polish(self, until: float) -> None:
        """By each solver for as long as it gains. Which does better depends on the costs."""
        if self.problem.curves or self.best.people is None or not can_branch(self.problem):
            self._milp.polish(until)
            return
        best, windows = self.best, by_branching.polish(self.best, self._random)
        ways: Iterator[Callable[[float], object]]
        ways = cycle([partial(self._take, windows), self._milp.polish])
        way, failures = next(ways), 0
        while failures < 4 + len(self.problem.least) // 6 and not best.proved:
            if (now := time.monotonic()) >= until:
                return
            before = best.cost
            way(min(now + _POLISH_TURN, until))
            way, failures = (way, 0) if best.cost < before else (next(ways), failures + 1)

    def _take(self, steps: Iterator[None], until: float, count: int | None = None) -> bool:
        """Take so many steps, and say whether there may be more to take."""
        taken = 0
        if not self.best.proved and time.monotonic() < until:
            for taken, _ in enumerate(islice(steps, count), 1):
                if self.best.proved or time.monotonic() >= until:
                    return False
                if not taken % _TURN:
                    self._tick()
        return taken == count


def _plain_bound(problem: Covering) -> float:
    """Each interval's least staff, at the lowest price of a person's time in it."""
    price = np.full(len(problem.least), np.inf)
    np.minimum.at(price, problem.rows, (problem.cost / problem.shares.sum(axis=1))[:, None])
    return float(np.where(problem.least > 0, price, 0) @ problem.least)


def search(
    problems: list[Covering], until: float, tick: Callable[[], None], guess: Floats | None
) -> list[Best]:
    """Share the time among independent problems. It stops at one that has no schedule."""
    searches = [Search(problem, tick) for problem in problems]
    found = [each.best for each in searches]
    for each in searches:
        each.begin(until, None if guess is None else guess[each.problem.placements])
        if each.best.bound == math.inf:
            return found
    # A short first round settles the easy ones, so that their time goes to the others.
    for share in (0.5, 1.0):
        waiting = [each for each in searches if not each.best.proved]
        waiting.sort(key=lambda each: (each.best.people is not None, len(each.problem.cost)))
        for done, each in enumerate(waiting):
            now, left = time.monotonic(), len(waiting) - done
            each.improve(now + (until - now) * (share if len(waiting) > 1 else 1) / left)
            if each.best.bound == math.inf:
                return found
    return found
