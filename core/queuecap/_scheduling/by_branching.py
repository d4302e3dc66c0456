"""The steps of a search that `branching` takes. Each generator yields after every branch."""

from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from queuecap._scheduling.best import Best
from queuecap._scheduling.branching import (
    KEPT_CELLS,
    Tree,
    fractions,
    halves,
    whole_point,
)
from queuecap._scheduling.covering import Covering
from queuecap._scheduling.sums import tableau_of
from queuecap._scheduling.tableau import DriftError, Tableau

_MOST_CELLS = 150_000  # intervals times shifts, for a tableau of the whole
_MOST_INTERVALS = 200
_FIRST_WINDOW, _WIDEST_WINDOW = 80, 250  # shifts
_WINDOW_BRANCHES = 80
_NEAR_LEVEL = 1e-4

# In units of the mean cost of one person for one interval:
_DEAREST = 2.5  # the reduced cost above which local searches leave a shift out
_HOPED_GAP = 7.0  # of a good schedule over the relaxation
_FRACTION_COST = 0.2  # of making one more person whole


def relax(best: Best) -> Tableau | None:
    """The whole problem, solved in fractions of people. None if it is too large, or of no use."""
    problem = best.problem
    intervals, size = len(problem.least), len(problem.cost)
    if intervals > _MOST_INTERVALS or intervals * size > _MOST_CELLS:
        return None
    root = tableau_of(problem, np.zeros(size), np.arange(size))
    with suppress(DriftError):
        if (bound := root.solve()) < np.inf:
            best.raise_bound(bound)
            people = np.maximum(root.point()[:size], 0)
            if problem.curves:
                # Far from concave, the steps overstate a level so much that few branches are true.
                return root if problem.margins(problem.staff(people)).min() > -_NEAR_LEVEL else None
            best.relaxed, best.prices = people, root.prices()[1 : intervals + 1] * problem.parts
            return root
    return None


def climb(best: Best, root: Tableau) -> Iterator[None]:
    """Ask for ever dearer schedules, from the bound up. Little is left open close to it.

    It ends at a proof, or without one if rounding has spoiled a branch or a branch's cheapest
    schedule rests on an overstated level.
    """
    step, before = 1, 1
    with suppress(DriftError):
        while not best.proved:
            tree, cap, branches = Tree(root), best.bound + step - 1, 0
            while tree.open:
                cap = min(cap, best.cost - 1)
                if (point := tree.visit(cap)) is not None:
                    best.offer(people := point[: len(best.problem.cost)])
                    if best.cost > min(float(best.problem.cost @ people), cap):
                        return
                branches += 1
                yield
            best.raise_bound(min(cap + 1, best.cost))
            # Each pass repeats the one before, so it should take a few times as many branches.
            if branches < 2 * before + 10:
                step *= 2
            elif branches > 6 * before:
                step = max(step // 2, 1)
            before = branches


def beams(best: Best, root: Tableau) -> Iterator[None]:
    """Go down the tree with only its most promising branches, and then again with twice as many."""
    unit, width = _unit(best.problem), 2
    root = root.copy()
    root.fix_dearer_than(_DEAREST * unit)
    while 2 * width * root.table.size <= KEPT_CELLS:
        nodes, width = [root.copy()], 2 * width
        while nodes:
            ranked = []
            for node in nodes:
                with suppress(DriftError):
                    if (spare := best.cost - 1 - node.solve(best.cost - 1)) < 0:
                        pass
                    elif (point := whole_point(node)) is not None:
                        best.offer(point[: len(best.problem.cost)])
                    else:
                        node.fix_dearer_than(spare)
                        guess = node.table[0, 0] + _FRACTION_COST * unit * fractions(node).sum()
                        ranked.append((guess, min(spare, _HOPED_GAP * unit), node))
                yield
            ranked.sort(key=lambda entry: entry[0])
            nodes = [half for _, gap, node in ranked[: width // 2] for half in halves(node, gap)]


def polish(best: Best, random: np.random.Generator) -> Iterator[None]:
    """Solve windows of time again, with the other shifts held. It never ends."""
    problem, window, centre = best.problem, float(_FIRST_WINDOW), 0.0
    size, dearest = len(problem.least), _DEAREST * _unit(problem)
    reduced = problem.cost - best.prices @ problem.matrix
    while best.people is not None:
        centre = (centre + 0.618034 * size) % size
        likely = (best.people > 0) | (reduced <= dearest * random.random(len(reduced)))
        free = problem.nearest(centre, likely)[: round(window)]
        people = best.people.copy()
        people[free] = 0
        outside = float(problem.cost @ people)
        tree = Tree(tableau_of(problem, people, free))
        with suppress(DriftError):
            for _ in range(_WINDOW_BRANCHES):
                yield
                if (found := tree.visit(best.cost - 1 - outside)) is not None:
                    people[free] = found[: len(free)]
                    best.offer(people)
                if not tree.open:
                    break
        window = min(max(window * (0.95 if tree.open else 1.05), 10), _WIDEST_WINDOW)


def _unit(problem: Covering) -> float:
    return float((problem.cost / problem.shares.sum(axis=1)).mean())
