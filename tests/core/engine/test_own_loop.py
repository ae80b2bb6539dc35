"""A plugin that owns the loop, and what the engine takes for an answer."""

import json
from random import Random

import numpy as np
import pytest

import railplan
from railplan import PluginError, Search, Solution
from railplan.core.engine.phase import Budget
from railplan.strategies.sharing.recombine import FollowBest
from railplan.strategies.stopping.limits import IterationLimit
from tests.knapsack import Knapsack, phase, run
from tests.networks import random_network


class Population:
    def run(self, search):
        members = [search.current]
        while search.running():
            search.move_to(search.rng.choice(members))
            if (child := search.neighbour()) and child not in members:
                members = sorted([*members, child], key=lambda one: (one.violation, -one.value))[:20]
        search.notes["values"] = np.array([member.value for member in members])
        search.notes["odd"] = {1: float("nan"), "kind": range}


def test_a_population_finds_the_optimum_within_the_engines_budget():
    problem = Knapsack(1)
    search = run(4000, problem, search=Population())
    assert search.best.value == problem.optimum() == search.notes["values"][0]
    assert search.iteration == sum(stats.tried for stats in search.stats.values()) == 4000


def test_stops_and_meetings_hold_for_any_loop():
    met, other = [], Solution(frozenset({0}), 10_000)
    search = Search(Knapsack(), Random(0), exchange=lambda own: met.append(search.iteration) or [own, other])
    own = phase(search=Population(), sharing=FollowBest(3), stops=[IterationLimit(400)])
    assert search.run(frozenset(), [own], Budget()) is other
    assert (met, search.stopped_by) == ([100, 200, 300], "stop")


def test_a_loop_that_only_scores_still_ends():
    class Sampling:
        def run(self, search):
            while search.running():
                search.move_to(search.score(frozenset(search.rng.sample(range(12), 4))))

    search = run(50, search=Sampling())
    assert (search.iteration, search.candidates, search.stopped_by) == (50, 51, "budget")


def test_a_loop_that_returns_or_raises_is_named():
    class Brief:
        def run(self, search):
            search.step()

    class Faulty:
        def run(self, search):
            return 1 / 0

    assert run(50, search=Brief()).stopped_by == "search"
    with pytest.raises(PluginError, match="The search 'search' raised ZeroDivisionError"):
        run(50, search=Faulty())


def test_notes_come_back_from_every_worker_and_are_stored(tmp_path):
    config = {"search": Population(), "scorer": "kernel", "polish": False, "bound": False, "sharing": False}
    result = railplan.solve(random_network(0), config, iterations=20, workers=2)
    notes = result.run.notes
    assert max(worker["values"][0] for worker in notes) == result.run.search_value
    assert [worker["odd"] for worker in notes] == [{"1": None, "kind": "<class 'range'>"}] * 2
    folder = result.save(tmp_path / "out", report=False)
    assert json.loads((folder / "plan.json").read_text("utf-8"))["run"]["notes"] == list(notes)
    assert railplan.load_result(folder).run.notes == notes


def test_each_phase_has_its_own_search():
    config = railplan.load_config({"phases": [{"search": Population()}, {"name": "last"}]})
    assert [phase.search.name for phase in config.phases] == ["Population", "attempts"]


class Answering:
    def __init__(self, answer):
        self.answer = answer

    def accept(self, candidate, search):
        return self.answer


@pytest.mark.parametrize("answer", [None, 0.3, 1.0, 2, "yes", np.array([True])], ids=repr)
def test_an_answer_that_is_no_decision_names_its_acceptance(answer):
    with pytest.raises(PluginError, match=r"The acceptance 'acceptance' returned .*not True, False or a Solution"):
        run(5, acceptance=Answering(answer))


@pytest.mark.parametrize("answer", [np.True_, np.False_, 1, 0], ids=repr)
def test_numpy_bools_and_bits_decide_as_bools_do(answer):
    assert run(30, acceptance=Answering(answer)).current == run(30, acceptance=Answering(bool(answer))).current
