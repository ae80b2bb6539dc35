"""Calls and times by plugin, on a clock that only the plugins move."""

from random import Random

import pytest

from railplan import Solution
from railplan.core.engine import clock, meter
from railplan.core.engine.phase import Budget, MoveSlot
from railplan.core.engine.problem import Problem
from railplan.core.engine.search import Search
from tests.knapsack import phase

NOW = [0.0]


class Step:
    def __init__(self, step, seconds):
        self.step, self.seconds = step, seconds

    def propose(self, state, instance, rng):
        NOW[0] += self.seconds
        return state + self.step if self.step else None


class NearTen:
    def score(self, state, cutoff):
        NOW[0] += 2e-5
        return Solution(state, -abs(state - 10))


def searched(iterations, *moves):
    search = Search(Problem(), Random(0))
    slots = tuple(MoveSlot(str(move.step), move) for move in moves)
    search.run(0, [phase(moves=slots, scorer=NearTen())], Budget(iterations))
    return search


def test_a_problem_needs_only_a_state_moves_and_a_score():
    assert searched(100, Step(3, 0), Step(1, 0)).best.state == 10


def test_calls_are_counted_and_a_sample_gives_each_plugins_time(monkeypatch):
    readings = []
    monkeypatch.setattr(meter, "perf_counter", lambda: readings.append(None) or NOW[0])
    monkeypatch.setattr(clock.time, "monotonic", lambda: NOW[0])
    search = searched(40_000, Step(1, 1e-5), Step(0, 1e-4))
    accounts = search.problem.meter.accounts
    quick, idle, scorer = accounts["move", "1"], accounts["move", "0"], accounts["scorer", "scorer"]
    assert quick.calls + idle.calls == 40_000 and search.stats["0"].tried == 0 < idle.calls
    assert scorer.calls == search.candidates
    for account, each in ((quick, 1e-5), (idle, 1e-4), (scorer, 2e-5)):
        assert account.seconds == pytest.approx(each * account.calls, rel=0.15)
    assert len(readings) < 40_000
