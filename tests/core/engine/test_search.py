"""The engine on a knapsack problem, which shows that it knows nothing of railways."""

import time
from collections import Counter
from itertools import pairwise
from random import Random

import pytest

from railplan import PluginError, Search, Solution
from railplan.core.engine.phase import Budget, MoveSlot, Named
from railplan.strategies.acceptance.always import Always
from railplan.strategies.acceptance.annealing import Annealing
from railplan.strategies.stopping.limits import IterationLimit
from tests.knapsack import Flip, Knapsack, Spy, Worth, phase, run


@pytest.mark.parametrize("seed", range(5))
def test_annealing_finds_the_optimum_of_a_knapsack(seed):
    problem = Knapsack(seed)
    best = run(6000, problem, start={0, 1}, acceptance=Annealing(hot=3, cold=0.5)).best
    assert best.value == problem.optimum() == sum(problem.values[item] for item in best.state)
    assert sum(problem.weights[item] for item in best.state) <= problem.capacity


def test_a_seed_repeats_its_path():
    def path(seed):
        run(300, seed=seed, acceptance=Annealing(), stops=[spy := Spy(lambda search: search.current.state)])
        return spy.seen

    assert path(1) == path(1) != path(2)


def test_the_best_is_returned_and_not_the_last():
    search = run(500, acceptance=Always(), stops=[spy := Spy(lambda search: search.current.value)])
    assert search.best.value == max(spy.seen) > search.current.value


def test_an_infeasible_start_is_repaired_and_the_search_then_stays_feasible():
    run(500, start=range(12), acceptance=Always(), stops=[spy := Spy(lambda search: search.current.violation)])
    assert spy.seen[0] > 0
    assert not any(spy.seen[spy.seen.index(0) :])


def test_the_statistics_add_up():
    search = run(400)
    assert sum(stats.tried for stats in search.stats.values()) == 400
    assert sum(stats.gain for stats in search.stats.values()) == search.best.value - search.start.value
    assert all(stats.accepted == stats.improved == stats.new_best for stats in search.stats.values())


def test_phases_share_the_budget_and_each_starts_from_the_best():
    spy = Spy(lambda search: (search.phase.name, search.current.value, search.best.value))
    phases = [phase(name="walk", share=3, acceptance=Always(), stops=[spy]), phase(name="descend", stops=[spy])]
    Search(Knapsack(), Random(0)).run(frozenset(), phases, Budget(400))
    assert Counter(name for name, *_ in spy.seen) == {"walk": 300, "descend": 100}
    assert spy.seen[299][1] < spy.seen[300][1] == spy.seen[300][2]


def test_what_a_phase_leaves_of_its_budget_goes_to_the_next():
    search = Search(Knapsack(), Random(0))
    search.run(frozenset(), [phase(stops=[IterationLimit(10)]), phase()], Budget(400))
    assert search.iteration == 390


def test_a_deadline_in_the_past_returns_the_start():
    search = Search(Knapsack(), Random(0))
    assert search.run(frozenset({3}), [phase()], Budget(deadline=time.monotonic() - 1)).state == {3}


def test_an_interrupt_ends_all_phases():
    spy = Spy(lambda search: search.iteration == 20 and search.interrupt())
    search = Search(Knapsack(), Random(0))
    search.run(frozenset(), [phase(stops=[spy]), phase(stops=[spy])], Budget())
    assert (search.stopped_by, len(spy.seen)) == ("interrupt", 21)


def test_an_evaluator_hands_out_each_edit_once_with_the_most_promising_first():
    scored = []

    class AnyItem(Flip):
        def neighbours(self, state, items):
            return [frozenset({item}) for item in items]

    class LowestFirst:
        def promise(self, edits, search):
            return [-min(edit) for edit in edits]

    class Flat:
        def score(self, state, cutoff):
            scored.append(set(state))
            return Solution(state, 0)

    run(50, scorer=Flat(), moves=(MoveSlot("any", AnyItem(), evaluator=Named("lowest", LowestFirst())),))
    assert scored == [set(), *({item} for item in range(12))]


def test_a_disturbance_is_kept_whatever_it_costs():
    class Empty:
        def disturb(self, search):
            return search.score(frozenset()) if search.iteration == 50 else None

    search = run(51, disturbance=Empty(), stops=[spy := Spy(lambda search: search.current.value)])
    assert [index for index, (before, after) in enumerate(pairwise(spy.seen)) if after < before] == [49]
    assert search.best.value >= spy.seen[49] > spy.seen[50] == 0


def test_workers_meet_evenly_and_continue_from_what_sharing_returns():
    class TakeTheOther:
        rounds = 3

        def merge(self, solutions, search):
            return solutions[1]

    met, other = [], Solution(frozenset({0}), 10_000)
    search = Search(Knapsack(), Random(0), exchange=lambda own: met.append(search.iteration) or [own, other])
    assert search.run(frozenset(), [phase(sharing=TakeTheOther())], Budget(400)) is other
    assert met == [100, 200, 300]


class Faulty(Worth):
    """Any kind of plugin, which works for 30 iterations."""

    def prepare(self, search):
        self.problem, self.search = search.problem, search

    def _answer(self, answer):
        return answer if self.search.iteration < 30 else 1 / 0

    def propose(self, state, items, rng):
        return self._answer(frozenset({rng.choice(items)}))

    def promise(self, edits, search):
        return self._answer([0] * len(edits))

    def score(self, state, cutoff):
        return self._answer(super().score(state, cutoff))

    def accept(self, candidate, search):
        return self._answer(True)

    def choose(self, search):
        return self._answer(0)

    def disturb(self, search):
        return self._answer(None)

    def done(self, search):
        return self._answer(False)


@pytest.mark.parametrize(
    ("kind", "parts"),
    [
        ("move", {"moves": (MoveSlot("move", Faulty()),)}),
        ("evaluator", {"moves": (MoveSlot("flip", Flip(), evaluator=Named("evaluator", Faulty())),)}),
        ("stop", {"stops": [Faulty()]}),
        *((kind, {kind: Faulty()}) for kind in ("scorer", "selection", "disturbance")),
        ("acceptance", {"acceptance": Faulty(), "moves": (MoveSlot("flip", Flip()),)}),
    ],
)
def test_a_plugin_that_raises_is_named_and_the_best_is_kept(kind, parts):
    search = Search(Knapsack(), Random(0))
    with pytest.raises(PluginError, match=f"The {kind} '{kind}' raised ZeroDivisionError.*test_search.py, line"):
        search.run(frozenset(), [phase(**{"acceptance": Always()} | parts)], Budget(200))
    assert search.best.value > 0


def test_an_invalid_edit_names_its_move():
    class Stray:
        def propose(self, state, items, rng):
            return frozenset({99})

    with pytest.raises(PluginError, match=r"The move 'stray' returned the unknown items \[99\]"):
        run(1, moves=(MoveSlot("stray", Stray()),))
