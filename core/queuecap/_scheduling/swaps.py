"""Looks for cheaper schedules by moving one person at a time from shift to shift.

Each move does most for the cost plus a penalty on each person who is lacking. The penalties start a
little above the relaxation's prices, and rise in the intervals that stay short, as in Morris
(1993), "The Breakout Method for Escaping from Local Minima". It proves nothing, but often reaches
the least cost before branch and bound would have begun to branch.
"""

from collections.abc import Iterator
from itertools import count

import numpy as np

from queuecap._scheduling.best import Best
from queuecap._scheduling.covering import Covering

# In units of the lowest cost of one person for one interval:
_FIRST_PENALTY = 2.0
_DEAREST = 4.0  # the reduced cost above which a shift is not tried

_EASING = 0.9  # of the penalties, at each schedule that lacks nobody
_MOST_REST = 3  # moves for which a shift that was changed is not changed back
_MOST_CELLS = 200_000


def _can_swap(problem: Covering) -> bool:
    """Moves are weighed by counting whole people against each interval's least staff."""
    plain = problem.curves is None and not np.isfinite(problem.most).any()
    small = 0 < len(problem.least) * len(problem.cost) <= _MOST_CELLS
    return plain and small and bool(problem.cost.any()) and not (problem.shares % 1).any()


def swap(best: Best, random: np.random.Generator) -> Iterator[None]:
    """Yield after each move. Where swaps do not apply, there are none."""
    problem, start, prices = best.problem, best.people, best.prices
    if start is None or not _can_swap(problem):
        return
    cover, paid = problem.matrix.T.toarray(), problem.cost > 0
    unit = (problem.cost / cover.sum(axis=1))[paid].min()
    tried = np.flatnonzero((problem.cost - cover @ prices <= _DEAREST * unit) | (start > 0))
    # A last shift that covers nothing, for free, makes hiring and letting go into moves too.
    cover = np.pad(cover[tried], ((0, 1), (0, 0))).astype(np.float32)
    costs, people = np.append(problem.cost[tried], 0) / unit, np.append(start[tried], np.inf)
    group = np.append(problem.group[tried], len(problem.limits))
    places = np.append(problem.places_left(start), np.inf)
    spare, prices = problem.staff(start) - problem.least, prices / unit
    penalty = np.full(len(spare), _FIRST_PENALTY)
    may_add, may_drop = np.zeros((2, len(people)))
    for move in count():
        short = spare < 0
        if not short.any():
            penalty *= _EASING
            if problem.cost[tried] @ people[:-1] < best.cost:
                best.offer(np.bincount(tried, people[:-1], len(start)).astype(float))
        yield
        may_add[-1] = may_drop[-1] = 0
        drops = np.flatnonzero(np.logical_and(people, may_drop <= move))
        old, weight = cover[drops], (prices + penalty).astype(np.float32)
        won = cover @ (weight * short) - costs + random.random(len(costs))
        won[may_add > move] = -np.inf
        # What the old shift would lose is kept where the new one covers it too.
        gain = (old * (weight * (spare == 0))) @ cover.T + won
        gain -= (old @ (weight * (spare <= 0)) - costs[drops])[:, None]
        gain[np.arange(len(drops)), drops] = -np.inf
        if places.min() < 1:
            gain[(places[group] < 1) & (group[drops, None] != group)] = -np.inf
        which, add = divmod(int(gain.argmax()), len(costs))
        if gain[which, add] <= 1:
            penalty += short
        if gain[which, add] > -np.inf:
            drop = drops[which]
            for shift, step in ((drop, -1), (add, 1)):
                people[shift] += step
                places[group[shift]] -= step
            spare += cover[add] - cover[drop]
            may_add[drop] = may_drop[add] = move + 1 + move % _MOST_REST
