"""Shifts: beside pyworkforce's scheduler, and against the bound"""

from dataclasses import dataclass
from functools import partial
from itertools import product
from statistics import median
from time import perf_counter
from typing import Any

import numpy as np
from pyworkforce.scheduling import MinRequiredResources

from benchmarks.timing import Result, Work, duration, header, lead, once, row, times
from queuecap import Break, Schedule, Shift, plan, schedule

_QUARTER = 900
_RACE_SECONDS, _DAY_SECONDS = 5.0, 2.0
_GOAL = {"mean_service_time": 240, "service_level_time": 20, "targets": {"min_service_level": 0.8}}

# The length in quarter-hours, the quarter-hours of breaks, and the cost.
_Kinds = list[tuple[int, tuple[int, ...], float]]
_PLAIN: _Kinds = [(32, (16, 17), 8), (20, (), 6)]
_INTRICATE: _Kinds = [
    (32, (8, 16, 17, 25), 8),
    (24, (12, 13), 6.3),
    (16, (8,), 4.4),
    (40, (10, 20, 21, 31), 10),
]
_MENUS: dict[str, _Kinds] = {
    "1 kind, 3 breaks": [(34, (8, 16, 17, 26), 8.5)],
    "2 kinds, a lunch": _PLAIN,
    "2 kinds, 4 breaks": [(32, (8, 16, 17, 25), 8), (16, (8,), 4)],
    "3 kinds, paid by the hour": [(32, (16, 17), 8), (24, (12, 13), 6), (16, (), 4)],
    "3 kinds, uneven pay": [(36, (18, 19, 20, 21), 152), (32, (16, 17), 141), (16, (), 79)],
    "4 kinds, 8 breaks, uneven pay": _INTRICATE,
}


def _forecast(days: int, quarters: int, hours: tuple[int, int], peak: int) -> dict[str, Any]:
    """Two humps a day, with noise, scaled so that about `peak` people are needed at most."""
    steps = np.arange(0, 96 * days, quarters)
    steps = steps[(steps % 96 >= 4 * hours[0]) & (steps % 96 < 4 * hours[1])]
    hour = steps % 96 / 4
    shape = 20 + 330 * np.exp(-(((hour - 10.5) / 2.5) ** 2))
    shape += 260 * np.exp(-(((hour - 15.5) / 3) ** 2))
    shape *= np.random.default_rng(0).uniform(0.92, 1.08, len(steps))
    load = 0.7 * peak - 0.7 * peak**0.5 + 0.5
    return _GOAL | {
        "volumes": shape / shape.max() * load * quarters * _QUARTER / 240,
        "starts": np.datetime64("2026-03-02T00:00") + 15 * steps,
        "interval_length": quarters * _QUARTER,
        "shrinkage": 0.3,
    }


def _shifts(kinds: _Kinds) -> list[Shift]:
    return [
        Shift(
            name=str(length),
            length=length * _QUARTER,
            breaks=[Break(after=after * _QUARTER, length=_QUARTER) for after in breaks],
            cost=cost,
        )
        for length, breaks, cost in kinds
    ]


def _by_peer(
    need: Any, quarters: int, kinds: _Kinds, cyclic: bool, seconds: float
) -> tuple[float, bool]:
    """It takes a row of need for each day, every start as a shift of its own, and whole costs."""
    days, periods = need.shape
    coverage, costs = {}, {}
    for length, breaks, cost in kinds:
        present = [int(step not in breaks) for step in range(0, length, quarters)]
        for first in range(periods if cyclic else periods - len(present) + 1):
            name = f"{length} from {first}"
            coverage[name] = np.roll(np.pad(present, (0, periods - len(present))), first).tolist()
            costs[name] = round(10 * cost)
    most = int(need.max())
    found = MinRequiredResources(
        days, periods, coverage, need.tolist(), 4 * most, most, costs, seconds
    ).solve()
    return found["cost"] / 10, found["status"] == "OPTIMAL"


@dataclass
class _Entry:
    cost: float  # negative if none was found
    proved: bool
    seconds: float


def _in_turns(*works: Work) -> list[tuple[Any, float]]:
    """Each one's answer and best time. Quick ones go again, in turns, so noise hits all alike."""
    found = []
    for work in works:
        began = perf_counter()
        found.append((work(), perf_counter() - began))
    for _ in range(7):
        found = [
            (answer, min(seconds, once(work)) if seconds < 0.2 else seconds)
            for work, (answer, seconds) in zip(works, found, strict=True)
        ]
    return found


def _both(
    days: int, quarters: int, hours: tuple[int, int], peak: int, kinds: _Kinds, limit: float
) -> tuple[int, _Entry, _Entry]:
    """The peer is handed the need. queuecap's time includes finding it, and judging the result."""
    forecast, cyclic = _forecast(days, quarters, hours, peak), hours == (0, 24)
    need = plan(**forecast).scheduled_staff.reshape(days, -1)
    (ours, seconds), ((cost, proved), peer_seconds) = _in_turns(
        partial(schedule, **forecast, shifts=_shifts(kinds), cyclic=cyclic, time_limit=limit),
        partial(_by_peer, need, quarters, kinds, cyclic, limit),
    )
    if (ours.plan.staff < ours.need).any() or 0 <= cost < ours.lower_bound - 1e-6:
        raise SystemExit(f"queuecap gave a wrong answer for {hours}, {peak} and {kinds}")
    return (
        need.max(),
        _Entry(ours.total_cost, ours.optimal, seconds),
        _Entry(cost, proved, peer_seconds),
    )


def _verdict(ours: _Entry, peer: _Entry) -> str:
    if peer.cost < 0 or abs(peer.cost - ours.cost) > 1e-6:
        return "dearer" if 0 <= peer.cost < ours.cost else "cheaper"
    return lead(Result(ours.seconds), [Result(peer.seconds)])


def _race(
    name: str, days: int, quarters: int, hours: tuple[int, int], peak: int, kinds: _Kinds
) -> None:
    peak, ours, peer = _both(days, quarters, hours, peak, kinds, _RACE_SECONDS)
    cells = _cost(ours), duration(ours.seconds), _cost(peer), duration(peer.seconds)
    row(name, peak, *cells, _verdict(ours, peer))


def _sweep(name: str, kinds: _Kinds) -> None:
    """Half-hours are left out where a break is shorter, as the peer takes no part of a person."""
    halves = all((after ^ 1) in breaks for _, breaks, _ in kinds for after in breaks)
    days = list(
        product((1, 2) if halves else (1,), ((8, 20), (7, 22), (0, 24)), (20, 60, 150, 200))
    )
    pairs = [_both(1, *day, kinds, _DAY_SECONDS)[1:] for day in days]
    by_day = [
        schedule(
            **_forecast(1, quarters, hours, peak),
            shifts=_shifts(kinds),
            cyclic=hours == (0, 24),
            cover="day",
            time_limit=_DAY_SECONDS,
        )
        for quarters, hours, peak in days
    ]
    verdicts = [_verdict(*pair) for pair in pairs]
    leads = [peer.seconds / ours.seconds for ours, peer in pairs if peer.proved]
    row(
        name,
        len(days),
        *(sum(entry.proved for entry in side) for side in zip(*pairs, strict=True)),
        f"{verdicts.count('cheaper')} / {verdicts.count('dearer')}",
        " / ".join(times(pick(leads)) for pick in (min, median, max)),
        sum(found.optimal for found in by_day),
    )


def _cost(entry: _Entry) -> str:
    if entry.cost < 0:
        return "none found"
    return f"{entry.cost:,.10g}" + ("" if entry.proved else ", unproved")


def _against_bound(name: str, forecast: dict[str, Any], kinds: _Kinds, **options: Any) -> None:
    began = perf_counter()
    found: Schedule = schedule(**forecast, shifts=_shifts(kinds), **options)
    gap = "proved least" if found.optimal else f"{found.total_cost / found.lower_bound - 1:.2%}"
    saving = "" if found.saving is None else f"{found.saving:.1%}"
    row(name, found.need.max(), found.cover, duration(perf_counter() - began), gap, saving)


def run() -> None:
    # The first call loads the solver, which the peer did when it was imported.
    schedule(**_forecast(1, 2, (8, 20), 30), shifts=_shifts(_PLAIN))
    header("Forecast", "Peak", "queuecap's cost", "Time", "pyworkforce's", "Time", "queuecap is")
    _race("12 hours by half-hours, 2 kinds", 1, 2, (8, 20), 30, _PLAIN)
    _race("15 hours by quarter-hours, 2 kinds", 1, 1, (7, 22), 150, _PLAIN)
    _race("24 hours by half-hours, 2 kinds", 1, 2, (0, 24), 150, _PLAIN)
    _race("24 hours by quarter-hours, 2 kinds", 1, 1, (0, 24), 150, _PLAIN)
    for peak in (60, 150, 200):
        _race("12 hours by quarter-hours, 4 kinds", 1, 1, (8, 20), peak, _INTRICATE)
    _race("24 hours by quarter-hours, 4 kinds", 1, 1, (0, 24), 150, _INTRICATE)
    _race("7 days of 15 hours by quarter-hours, 2 kinds", 7, 1, (7, 22), 150, _PLAIN)
    _race("7 days of 15 hours by quarter-hours, 4 kinds", 7, 1, (7, 22), 150, _INTRICATE)
    print()
    proofs = "queuecap proves", "pyworkforce proves"
    header("Shifts", "Days", *proofs, "Cheaper / dearer", "Speed", "`cover: day` proves")
    for name, kinds in _MENUS.items():
        _sweep(name, kinds)
    print()
    header("Forecast", "Peak", "Cover", "Time", "Over the bound", "Saving")
    for name, day in (
        ("12 hours by half-hours, 2 kinds", _forecast(1, 2, (8, 20), 30)),
        ("15 hours by quarter-hours, 2 kinds", _forecast(1, 1, (7, 22), 150)),
    ):
        _against_bound(name, day, _PLAIN, cover="day", time_limit=_DAY_SECONDS)
    name, week = "A cyclic week by quarter-hours, 2,688 shifts", _forecast(7, 1, (0, 24), 150)
    for cover, seconds in (("interval", 5), ("interval", 60), ("day", 5), ("day", 60)):
        _against_bound(name, week, _INTRICATE, cover=cover, cyclic=True, time_limit=seconds)
