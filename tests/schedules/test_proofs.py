"""Days too large to search in full, against the covering program written out plainly."""

import random
from itertools import islice

import numpy as np
import pytest
from scipy.optimize import LinearConstraint, milp

from queuecap import schedule
from queuecap._scheduling import best, branching, by_branching, by_milp, search, swaps, tableau

HOUR = 3600
HOURS = np.arange(12)


def drawn(seed, limits):
    """Twelve hours in a cycle: its need, its shifts, and its least cost."""
    draw = random.Random(seed)
    need = [draw.randint(3, 9) + round(14 * np.sin(hour / 3.8) ** 2) for hour in HOURS]
    shifts, columns = [], []
    for length, after in ((6, draw.randint(2, 4)), (5, 2), (3, 1))[: draw.randint(2, 3)]:
        cost = length * (1 + draw.choice([0, 0, 0.25, 0.5] if seed % 3 else [0.1, 2**-2.5]))
        away = 1 if seed % 4 else 0.5
        breaks = [{"after": after * HOUR, "length": away * HOUR}]
        shifts.append(
            {"name": str(length), "length": length * HOUR, "breaks": breaks, "cost": cost}
        )
        presence = np.greater(length, HOURS) - away * np.equal(HOURS, after)
        columns += [np.roll(presence, start) for start in HOURS]
    costs = np.repeat([shift["cost"] for shift in shifts], 12)
    shifts[0]["max_people"] = most = draw.choice(limits)
    rows = [LinearConstraint(np.transpose(columns), need)]
    rows.append(LinearConstraint(np.arange(len(costs)) < 12, 0, most))
    least = milp(costs, integrality=1, constraints=rows, options={"mip_rel_gap": 0}).fun
    return need, shifts, least


def check(seed, limits=(8, 99)):
    need, shifts, least = drawn(seed, limits)
    found = schedule(
        [1] * 12,
        starts=[f"{hour:02}:00" for hour in HOURS],
        interval_length=HOUR,
        mean_service_time=60,
        servers=need,
        shifts=shifts,
        cyclic=True,
        time_limit=120,
    )
    assert (found.plan.staff >= need).all()
    assert found.kinds[0].people <= shifts[0]["max_people"]
    assert (found.total_cost, found.optimal) == (pytest.approx(least, rel=1e-7), True)


@pytest.mark.parametrize("seed", range(1, 10))
def test_the_least_cost_is_proved(seed):
    check(seed)


def improve_by(monkeypatch, steps):
    """Leave the search nothing but these steps."""

    def improve(self, _):
        for _ in islice(steps(self), 50_000):
            if self.best.proved:
                return

    monkeypatch.setattr(search.Search, "improve", improve)


def climb(self):
    return by_branching.climb(self.best, self._root)


@pytest.mark.parametrize("seed", range(1, 10))
def test_the_prices_of_the_relaxation_rule_out_no_best_schedule(monkeypatch, seed):
    monkeypatch.setattr(search, "can_branch", lambda _: False)
    monkeypatch.setattr(search, "swap", lambda *_: iter(()))
    for shortcut in ("try_near", "polish"):
        monkeypatch.setattr(by_milp.ByMilp, shortcut, lambda *_: None)
    check(seed)


# Every third seed has costs with no common measure, which are left to milp.
@pytest.mark.parametrize("seed", [seed for seed in range(1, 37) if seed % 3])
@pytest.mark.parametrize("cells", [0, branching.KEPT_CELLS])
def test_branching_alone_proves_the_least_cost(monkeypatch, seed, cells):
    monkeypatch.setattr(branching, "KEPT_CELLS", cells)
    improve_by(monkeypatch, climb)
    check(seed, (3, 8, 99))


@pytest.mark.parametrize("seed", [37, 58, 497])
def test_milp_has_an_early_turn_where_branching_is_stuck(monkeypatch, seed):
    """These hang on whether a count is odd or even, which a cut shows and no one branch does."""
    monkeypatch.setattr(search.Search, "improve", lambda me, until: me._take_turns(me._root, until))
    check(seed, (3, 8, 99))


@pytest.mark.parametrize("seed", [1, 2, 4, 5])
@pytest.mark.parametrize("sound", [0, 1, 3])
def test_milp_takes_over_from_a_spoiled_tableau(monkeypatch, seed, sound):
    solve, solved = tableau.Tableau.solve, []

    def spoiled(self, *cap):
        solved.append(self)
        if len(solved) > sound:
            self.table[0, 0] += 5
        return solve(self, *cap)

    monkeypatch.setattr(tableau.Tableau, "solve", spoiled)
    check(seed)
    assert solved


def test_swaps_reach_the_bound_where_rounding_does_not(monkeypatch):
    improve_by(monkeypatch, lambda self: swaps.swap(self.best, self._random))
    check(2)


@pytest.mark.parametrize(
    "steps",
    [
        lambda self: swaps.swap(self.best, self._random),
        lambda self: by_branching.polish(self.best, self._random),
        lambda self: by_branching.beams(self.best, self._root),
    ],
    ids=["swaps", "windows", "beams"],
)
def test_local_searches_give_only_covers_within_max_people(monkeypatch, steps):
    improve, mended, found = search.Search.improve, best.mended, []

    def watched(problem, people, until):
        spare = problem.staff(people) - problem.least
        found.append((spare.min(), problem.places_left(people).min(), people.min()))
        return mended(problem, people, until)

    def first_alone(self, until):
        with monkeypatch.context() as patch:
            patch.setattr(best, "mended", watched)
            list(islice(steps(self), 100))
        improve(self, until)

    monkeypatch.setattr(search.Search, "improve", first_alone)
    for seed in (1, 2, 4, 5, 7, 8, 10, 11):
        check(seed, (3, 5))
    assert np.min(found, axis=0).tolist() == [0, 0, 0]


NEED = [32, 35, 40, 48, 62, 73, 80, 93, 102, 119, 126, 119, 143, 130, 148, 136, 150, 140, 130, 129]
NEED += [116, 113, 118, 113, 109, 105, 113, 113, 110, 110, 113, 110, 108, 118, 113, 109, 109, 112]
NEED += [108, 93, 90, 80, 78, 68, 62, 59, 48, 45, 36, 35, 30, 25, 25, 19, 18, 16, 16, 15, 13, 12]
KINDS = [(32, (8, 16, 17, 25), 8), (24, (12, 13), 6.3), (16, (8,), 4.4), (40, (10, 20, 21, 31), 10)]


def test_a_long_day_with_many_breaks_is_proved_in_few_branches(monkeypatch):
    """The cost is from a plain `milp`, which took 18,000 branches to prove it."""
    improve_by(monkeypatch, lambda self: islice(climb(self), 3000))
    found = schedule(
        [1] * 60,
        starts=np.datetime64("2026-03-02T07:00") + 15 * np.arange(60),
        interval_length=900,
        mean_service_time=60,
        servers=NEED,
        shifts=[
            {"name": str(length), "length": 900 * length, "cost": cost}
            | {"breaks": [{"after": 900 * after, "length": 900} for after in breaks]}
            for length, breaks, cost in KINDS
        ],
        time_limit=120,
    )
    assert (found.total_cost, found.optimal) == (1436.6, True)


@pytest.mark.parametrize("branches", [False, True])
def test_a_vast_team_is_proved_to_the_last_unit_of_cost(monkeypatch, branches):
    """Counting people from 0, HiGHS calls a schedule least that costs 147 more than this one."""
    need = [826524, 345985, 0, 572914, 0, 189210, 877533, 879594, 895105, 110149, 496756, 0]
    need += [63357, 871473, 723466, 0, 672798, 815845, 634646]
    pairs = [826524, 0, 0, 572913, 0, 189209, 639859, 239735, 110149, 0, 0, 0, 148007, 723466]
    pairs += [0, 1, 426998, 388847]
    splits = [0, 0, 0, 1, 0, 0, 48465, 0, 496756, 0, 0, 0, 0, 0, 0, 0, 245799]
    assert (np.convolve(pairs, [1, 1]) + np.convolve(splits, [1, 0, 1]) >= need).all()
    kinds = [
        (2, 3261, []),
        (3, 4818, [(1, 60)]),
        (3, 5753, [(1, 30)]),
        (4, 7675, [(2, 10), (1, 60)]),
    ]
    shifts = [
        {"name": str(cost), "length": hours * HOUR, "cost": cost}
        | {"breaks": [{"after": after * HOUR, "length": 60 * away} for after, away in breaks]}
        for hours, cost, breaks in kinds
    ]
    shifts[1]["max_people"] = 1438873
    monkeypatch.setattr(search, "can_branch", lambda _: branches)
    found = schedule(
        [1] * 19,
        starts=[f"{hour:02}:00" for hour in range(19)],
        interval_length=HOUR,
        mean_service_time=60,
        servers=need,
        shifts=shifts,
        time_limit=120,
    )
    assert found.optimal
    assert found.total_cost <= 3261 * sum(pairs) + 4818 * sum(splits)
