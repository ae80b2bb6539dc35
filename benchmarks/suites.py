"""What each suite runs."""

from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any

from attrs import frozen

from benchmarks import tables
from benchmarks.case import Case
from benchmarks.references import RANDSTAD, TRANSIT

SMALL = (*(f"china-{size}-{demand}" for size in (26, 35) for demand in (1, 2, 3)), "dutch-intercity")
PEERS = ("default", "alns", "line-pool", "paper-dedicated", "paper-random", "paper-balanced")
NO_BOUND = {"bound": False}
SEARCH_ONLY = {"bound": False, "polish": False}
LIMITS: tuple[dict[str, Any], ...] = (
    *({"constraints.max_lines": lines} for lines in (24, 16, 12, 8)),
    *({"constraints.min_direct_share": share} for share in (0.6, 0.7, 0.8)),
)


@frozen
class Suite:
    """`cases` gives the runs for one instance, seed, time limit and number of workers."""

    title: str
    seconds: dict[str, float | None]  # for each instance; the first holds for instances that are not listed
    cases: Callable[[str, int, float | None, int], Iterator[Case]]
    table: Callable[[tables.Groups], str]
    seeds: Sequence[int] = (1, 2, 3)


def _profit(instance: str, seed: int, seconds: float | None, workers: int) -> Iterator[Case]:
    yield Case(instance, "default", seed, seconds, workers)


def _peers(instance: str, seed: int, seconds: float | None, _: int) -> Iterator[Case]:
    return (Case(instance, method, seed, seconds, 1, NO_BOUND) for method in PEERS)


def _speed(instance: str, seed: int, seconds: float | None, _: int) -> Iterator[Case]:
    yield Case(instance, "default", seed, seconds, 1, SEARCH_ONLY)


def _bound(instance: str, seed: int, seconds: float | None, _: int) -> Iterator[Case]:
    yield Case(instance, "bound", seed, seconds)


def _scale(instance: str, seed: int, seconds: float | None, workers: int) -> Iterator[Case]:
    yield Case(instance, "algorithm-1", seed, None)
    yield Case(instance, "default", seed, seconds, workers)


def _growth(instance: str, seed: int, seconds: float | None, _: int) -> Iterator[Case]:
    yield Case(instance, "default", seed, seconds, 1, SEARCH_ONLY | {"iterations": tables.GROWTH_ITERATIONS})


def _travel_time(instance: str, seed: int, seconds: float | None, workers: int) -> Iterator[Case]:
    rules = TRANSIT[Path(instance).name]
    limits = {
        "min_lines": rules.lines,
        "max_lines": rules.lines,
        "min_stations": rules.least,
        "max_stations": rules.most,
    }
    yield Case(instance, "travel-time", seed, seconds, workers, {f"constraints.{key}": n for key, n in limits.items()})


def _curve(instance: str, seed: int, seconds: float | None, workers: int) -> Iterator[Case]:
    """Each time is four times the one before, up to the limit."""
    assert seconds is not None
    for limit in (max(round(seconds / 4**steps), 5) for steps in (3, 2, 1, 0)):
        yield from (Case(instance, "default", seed, limit, count) for count in sorted({1, workers}))


def _second_worker(instance: str, seed: int, seconds: float | None, workers: int) -> Iterator[Case]:
    assert seconds is not None
    yield Case(instance, "default", seed, 1.5 * seconds, 1, NO_BOUND)
    yield Case(instance, "default", seed, seconds, workers, NO_BOUND)


def _budgets(instance: str, seed: int, seconds: float | None, workers: int) -> Iterator[Case]:
    return (Case(instance, "own-rules", seed, seconds, workers, {"constraints.budget": most}) for most in RANDSTAD)


def _railways(instance: str, seed: int, seconds: float | None, workers: int) -> Iterator[Case]:
    yield Case(instance, "own-rules", seed, seconds, workers)


def _three_changes(instance: str, seed: int, seconds: float | None, workers: int) -> Iterator[Case]:
    yield Case(instance, "own-rules", seed, seconds, workers, {"constraints.max_changed_lines": 3})


def _day(instance: str, seed: int, seconds: float | None, workers: int) -> Iterator[Case]:
    yield Case(instance, "own-rules", seed, seconds, workers)
    yield Case(instance, "own-rules", seed, seconds, workers, {"objective": "profit", "constraints.budget": False})


def constraints_suite(limits: Sequence[dict[str, Any]]) -> Suite:
    def cases(instance: str, seed: int, seconds: float | None, workers: int) -> Iterator[Case]:
        return (Case(instance, "default", seed, seconds, workers, rules) for rules in ({}, *limits))

    return Suite("What rules cost, in millions", {"china-35-1": 60}, cases, tables.constraints)


SUITES = {
    "profit": Suite(
        "Profit of the default, in millions",
        dict.fromkeys((*SMALL, "china-35-service"), 60) | {"synthetic-100": 300, "lombardy": 300},
        _profit,
        tables.profit,
    ),
    "peers": Suite(
        "Side by side on one core each, profit in millions",
        dict.fromkeys(("china-26-1", "china-35-1", "dutch-intercity"), 60),
        _peers,
        tables.peers,
    ),
    "speed": Suite(
        "Speed on one core",
        dict.fromkeys(("china-35-1", "china-35-service", "synthetic-100"), 15),
        _speed,
        tables.speed,
    ),
    "bound": Suite(
        "Upper bounds, in millions",
        dict.fromkeys((*SMALL, "synthetic-100", "synthetic-350"), 60),
        _bound,
        tables.bound,
        seeds=(1,),
    ),
    "scale": Suite(
        "Large networks, profit in millions",
        dict.fromkeys(("synthetic-350", "generated-600"), 300),
        _scale,
        tables.scale,
        seeds=(1,),
    ),
    "growth": Suite(
        "Growth of time and memory on one core",
        dict.fromkeys(f"generated-{size}" for size in (35, 100, 200, 350, 600, 1000)),
        _growth,
        tables.growth,
        seeds=(1,),
    ),
    "travel-time": Suite(
        "Mean travel time, in minutes",
        dict.fromkeys((f"tndp/{name}" for name in TRANSIT), 600),
        _travel_time,
        tables.travel_time,
    ),
    "curve": Suite("Profit by time and workers, in millions", {"china-35-1": 240}, _curve, tables.profit),
    "second-worker": Suite(
        "Two workers against one with 1.5 times the time, profit in millions",
        dict.fromkeys(("lombardy", "synthetic-350"), 60),
        _second_worker,
        tables.profit,
    ),
    "budgets": Suite("Under a budget", {"randstad": 60}, _budgets, tables.budgets),
    "railways": Suite(
        "Real railways at today's cost", {"taiwan": 60, "bart": 60, "swiss": 300}, _railways, tables.railways
    ),
    "three-changes": Suite(
        "The best three changes", {"taiwan": 30, "swiss": 60}, _three_changes, tables.railways, seeds=(1, 2, 3, 4, 5)
    ),
    "day": Suite("A day with peaks", {"bart-day": 120}, _day, tables.day),
    "constraints": constraints_suite(LIMITS),
}
