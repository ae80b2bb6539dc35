import math
from random import Random
from types import SimpleNamespace

import pytest

from railplan import Solution
from railplan.plugins.registry import Registry
from railplan.strategies.acceptance.annealing import Annealing
from railplan.strategies.acceptance.deluge import GreatDeluge
from railplan.strategies.acceptance.improving import Improving
from railplan.strategies.acceptance.late import LateAcceptance
from railplan.strategies.acceptance.record import RecordToRecord
from railplan.strategies.acceptance.tabu import Tabu
from railplan.strategies.acceptance.threshold import Threshold
from tests.knapsack import Knapsack, Spy, run

CRITERIA = Registry().plugins("acceptance")


def standing(current=100, best=100, progress=0.0, attempt_progress=None):
    """A search in which a typical loss is 10."""
    return SimpleNamespace(
        current=Solution(frozenset("ab"), current),
        best=Solution(frozenset(), best),
        problem=SimpleNamespace(parts=frozenset),
        progress=progress,
        cycle_progress=progress,
        attempt_progress=attempt_progress,
        typical_loss=10,
        tariff=None,
        noise=0,
        least_typical_loss=0,
        mild_share=0.25,
        iteration=0,
        size=2,
        rng=Random(0),
    )


def offer(criterion, search, value, state=""):
    """One turn, as the engine takes it."""
    candidate = Solution(frozenset(state), value)
    answer = value >= criterion.cutoff(search) and criterion.accept(candidate, search)
    if answer:
        search.current = candidate if answer is True else answer
        search.best = max(search.best, search.current, key=lambda solution: solution.value)
    return bool(answer)


def test_improving_takes_a_tie_only_on_request():
    assert [offer(Improving(), standing(), value) for value in (99, 100, 101)] == [False, False, True]
    assert [offer(Improving(ties=True), standing(), value) for value in (99, 100)] == [False, True]


@pytest.mark.parametrize(
    ("progress", "attempt", "temperature"), [(0, None, 40), (0.5, None, 20), (1, None, 10), (0, 0, 10), (1, 1, 5)]
)
def test_annealing_follows_the_metropolis_rule(progress, attempt, temperature):
    search, taken = standing(progress=progress, attempt_progress=attempt), 0
    for _ in range(4000):
        search.current = Solution(None, 100)
        taken += offer(Annealing(hot=4, cold=1, in_attempts=0.25), search, 85)
    assert taken / 4000 == pytest.approx(math.exp(-15 / temperature), abs=0.025)


@pytest.mark.parametrize(
    ("criterion", "where", "lowest"),
    [
        (Threshold(2, 1), {"best": 500}, 80),
        (Threshold(2, 1), {"progress": 0.5}, 85),
        (RecordToRecord(4, 0), {"best": 110}, 70),
        (RecordToRecord(4, 0), {"best": 110, "progress": 0.5}, 90),
        (RecordToRecord(4, 0), {"best": 500}, 100),
    ],
)
def test_the_lowest_value_accepted(criterion, where, lowest):
    assert offer(criterion, standing(**where), lowest)
    assert not offer(criterion, standing(**where), lowest - 0.01)


def test_the_deluge_rises_towards_the_best():
    deluge, search = GreatDeluge(depth=4, rain=2 * math.log(2)), standing()
    assert [offer(deluge, search, value) for value in (59, 60, 140)] == [False, True, True]
    search.progress = 0.5  # half of the gap from 60 to 140 is closed
    assert [offer(deluge, search, value) for value in (99.9, 100.1)] == [False, True]


def test_late_acceptance_compares_with_the_plan_of_some_candidates_ago():
    late, search = LateAcceptance(length=3), standing()
    # The plans before each offer are 100, 110, 120, 105, 105, 111, 111.
    answers = [offer(late, search, value) for value in (110, 120, 105, 99, 111, 110, 106)]
    assert answers == [True, True, True, False, True, False, True]


def test_tabu_takes_the_least_loss_and_bars_the_way_back_for_its_tenure():
    tabu, search = Tabu(tenure=1, candidates=3), standing()
    assert [offer(tabu, search, *other) for other in ((80, "ac"), (90, "ad"), (70, "ae"))] == [False, False, True]
    assert search.current.state == set("ad")
    assert not offer(tabu, search, 100, "ab")
    assert offer(tabu, search, 91, "af")
    assert offer(tabu, search, 100, "ab")


def test_tabu_lifts_a_bar_for_a_new_best():
    tabu, search = Tabu(tenure=9, candidates=1), standing()
    assert offer(tabu, search, 90, "ac")
    assert not offer(tabu, search, 100, "bc")
    assert offer(tabu, search, 101, "bc")


def path(name, problem):
    spy = Spy(lambda search: search.current)
    run(3000, problem, acceptance=CRITERIA[name](), stops=[spy], start={0, 1})
    return spy.seen


@pytest.mark.parametrize("name", CRITERIA)
def test_the_defaults_do_not_depend_on_the_unit_of_value(name):
    small, large = (path(name, Knapsack(size=20, scale=scale)) for scale in (1, 2**20))
    assert [solution.state for solution in small] == [solution.state for solution in large]


@pytest.mark.parametrize("name", sorted(set(CRITERIA) - {"improving"}))
def test_the_defaults_take_losses(name):
    values = [solution.value for solution in path(name, Knapsack())]
    assert values != sorted(values)
