from random import Random

import pytest

from railplan import Search, load_config, solve
from railplan.core.engine.phase import Budget
from railplan.core.problem import LineProblem
from railplan.strategies.sharing.recombine import FollowBest, Recombine
from tests.networks import network, plan_of


def test_recombining_takes_the_better_half_of_each_plan():
    instance = network({"AB": 20, "BC": 20, "CD": 20, "DE": 30}, {"AC": 400, "CE": 900})
    plans = plan_of(instance, "ABC", "CD", "DE"), plan_of(instance, "AB", "BC", "CDE")
    search = Search(LineProblem(instance), Random(0))
    search.begin(load_config().phases[0], plans[0], Budget())
    solutions = [search.score(plan) for plan in plans]
    assert FollowBest().merge(solutions, search) is solutions[1]
    assert {line.stops for line in Recombine().merge(solutions, search).state.lines} == {(0, 1, 2), (2, 3, 4)}


@pytest.mark.parametrize(("iterations", "follows"), [(1000, True), (100_000, False)])
def test_workers_keep_their_own_plans_only_with_time_for_several_cycles(iterations, follows):
    instance = network({"AB": 20, "BC": 20}, {"AC": 400})
    search = Search(LineProblem(instance), Random(0))
    search.begin(load_config().phases[0], plan_of(instance, "ABC"), Budget(iterations))
    while search.running() and search.progress < 0.2:
        search.step()
    assert (FollowBest().merge([search.best], search) is search.best) == follows


@pytest.mark.parametrize("name", ["ruin-and-recreate", "restart-from-best"])
def test_a_disturbance_waits_and_then_gives_a_feasible_plan(name):
    found = solve("china-26-1", iterations=300, workers=1, overrides={"polish": False, "bound": False})
    problem = LineProblem(found.instance)
    search = Search(problem, Random(0))
    phase = load_config(overrides={"disturbance": {"name": name, "patience": 7}}).phases[0]
    search.begin(phase, problem.starting_from(found.plan), Budget())
    kicks = {}
    for search.iteration in range(70):
        if solution := search.phase.disturbance.plugin.disturb(search):
            kicks[search.iteration] = solution
    assert kicks and all(iteration % 7 == 0 < iteration for iteration in kicks)
    assert not any(solution.violation for solution in kicks.values())
    assert all((solution.state == search.best.state) == (name == "restart-from-best") for solution in kicks.values())
