"""The compiled score against the igraph kernel."""

import math
from random import Random

import numpy as np
import pytest

from railplan import Edit, Line, Plan, Search, load_config
from railplan.core.engine.phase import Budget
from railplan.core.engine.tariff import parts_of
from railplan.core.kernel.assignment import assign
from railplan.core.kernel.network import ServiceNetwork
from railplan.core.kernel.ties import Ties
from railplan.core.problem import ROUTES, SEATS, LineProblem
from railplan.running.given_lines import balanced
from tests.networks import network, plan_of, random_network, random_plan, with_services

SIZES = [5, 8, 15, 16, 17, 33, 40]  # around the widths of the vectors


def case(seed, **parameters):
    instance = random_network(seed, SIZES[seed % len(SIZES)], **parameters)
    return instance, random_plan(instance, seed, lines=Random(seed).randint(2, 2 * instance.size))


def search_at(instance, plan, **overrides):
    config = load_config(overrides=overrides)
    problem = LineProblem(instance, config.objective, config.constraints)
    search = Search(problem, Random(0))
    search.begin(config.phases[0], problem.starting_from(plan), Budget())
    return search


def assert_kernel_agrees(search, solution):
    """The kernel refuses routes that are not quickest or do not carry the demand."""
    assignment = search.phase.scorer.plugin.assign(solution)
    assert solution.value == pytest.approx(search.problem.judge(assignment).value, rel=1e-10, abs=1e-6)
    assert (ROUTES in parts_of(solution.violation)) == bool(len(assignment.unserved))
    assert (SEATS in parts_of(solution.violation)) == bool(assignment.overloads)
    return assignment


@pytest.mark.parametrize("seed", range(35))
def test_lines_without_trains_get_those_that_seat_everyone(seed):
    instance, plan = case(seed)
    search = search_at(instance, plan)
    assert not assert_kernel_agrees(search, search.current).overloads


@pytest.mark.parametrize("seed", range(42))
def test_score_equals_the_kernel_after_long_sequences_of_edits(seed):
    instance, plan = case(seed)
    search = search_at(with_services(instance, seed) if seed % 3 else instance, plan)
    rng = Random(seed)
    for step in range(600):
        before, candidate = search.current, search.neighbour()
        if candidate and rng.random() < (0.7 if candidate.beats(before) else 0.3):
            search.move_to(candidate._replace(detail=None))
        if step % 150 == 149:
            assert_kernel_agrees(search, search.current)
    assert_kernel_agrees(search, search.best)


@pytest.mark.parametrize("seed", range(12))
def test_a_solution_with_its_seating_scores_the_same_in_another_search(seed):
    instance, plan = case(seed)
    first, second = (search_at(instance, plan) for _ in range(2))
    for _ in range(300):
        first.step()
    sent = first.score(first.current.state)
    second.move_to(sent)
    assert second.score(sent.state)[1:3] == pytest.approx(sent[1:3])


@pytest.mark.parametrize("limit", ["unlimited", 2, 6])
@pytest.mark.parametrize("seed", range(7))
def test_travel_time_alone_equals_the_kernel(seed, limit):
    instance, plan = case(seed, max_transfers=limit)
    search = search_at(instance, plan, objective="travel-time")
    for _ in range(100):
        search.step()
    kernel = ServiceNetwork(instance, search.current.state)
    expected = assign(kernel, Ties(kernel).draw(np.random.default_rng(0)))
    assert -search.current.value == pytest.approx(expected.figures.mean_travel_time, rel=1e-12)
    assert bool(search.current.violation) == bool(len(expected.unserved))


def test_a_route_with_many_transfers_is_found():
    names = "ABCDEFGHIJ"
    instance = network({names[n : n + 2]: 10 for n in range(9)}, {"AJ": 10}, max_transfers=99)
    search = search_at(instance, plan_of(instance, *(names[n : n + 2] for n in range(9))))
    assert assert_kernel_agrees(search, search.current).figures.mean_travel_time == 90 + 8 * 30


@pytest.mark.parametrize("objective", ["profit", "cost"])
@pytest.mark.parametrize("seed", range(5))
def test_a_cutoff_drops_only_what_is_worth_less(seed, objective):
    instance = random_network(seed, 9, max_transfers="unlimited")
    search = search_at(instance, Plan.of((link.a, link.b) for link in instance.links), objective=objective)
    line = search.current.state.lines[seed]
    plan = search.problem.apply(search.current.state, Edit(add=[Line(line.stops, line.trains)]))
    score = search.phase.scorer.plugin.score
    value = score(plan, None).value
    assert score(plan, value - 0.01).value == score(plan, -math.inf).value == value
    assert score(plan, value + 0.01) is None


def test_tied_passengers_fill_spare_seats():
    instance = network({"AB": 20, "BC": 20}, {"AC": 600, "AB": 900})
    assignment = balanced(plan_of(instance, "ABC", "AB"), LineProblem(instance))
    assert [line.trains for line in assignment.plan.lines] == [{"double": 1}, {"single": 1}]
    assert [load.max() for load in assignment.loads] == pytest.approx([1000, 500])


def test_a_path_that_replaces_nothing_is_given_trains_for_its_passengers():
    instance = network({"AB": 20, "BC": 20}, {"AC": 1400})
    search = search_at(instance, plan_of(instance, "AB", "BC"))
    plan = search.problem.apply(search.current.state, Edit(add=[(0, 1, 2)]))
    assert search.score(plan).state.lines[-1].trains == {"single": 1, "double": 1}


@pytest.mark.parametrize(("wait_share", "weights"), [(0, {"reduce": 2, "extend": 1}), (0.5, {"reduce": 6})])
def test_a_moves_weight_may_depend_on_whether_waiting_counts(wait_share, weights):
    moves = {"reduce": {"weight": 2, "waiting_factor": 3}, "extend": {"waiting_factor": 0}}
    instance = network({"AB": 20, "BC": 20}, {"AC": 400}, wait_share=wait_share)
    search = Search(LineProblem(instance), Random(0))
    search.begin(load_config({"moves": moves}).phases[0], plan_of(instance, "ABC"), Budget())
    assert {slot.name: slot.weight for slot in search.moves} == weights
