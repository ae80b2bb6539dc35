"""With waiting, a candidate comes back with the train types that fit its loads."""

import math
from random import Random

import pytest
from attrs import frozen

from railplan import Constraint, Edit, Line, Parameters
from tests.evaluators.test_compiled import assert_kernel_agrees, case, search_at
from tests.networks import network, plan_of, with_services


@frozen
class NoDoubles(Constraint):
    needs_trains = True

    def plan_excess(self, plan, instance):
        return 1000 * sum(line.trains.get("double", 0) for line in plan.lines)


def after_changing_the_frequency(before, after, **overrides):
    """One line with 1,800 passengers. A single has 500 seats and a double 1,000."""
    instance = network({"AB": (200, 60)}, {"AB": 1800}, wait_share=0.5)
    search = search_at(instance, plan_of(instance, ("AB", before)), **overrides)
    plan = search.problem.apply(search.current.state, Edit(search.current.state.lines, [Line((0, 1), after)]))
    solution = search.phase.scorer.plugin.score(plan, -math.inf)
    search.move_to(solution)
    assert_kernel_agrees(search, solution)
    return solution.state.lines[0].trains


@pytest.mark.parametrize(
    ("asked", "fitting"),
    [
        ({"double": 4}, {"single": 4}),
        ({"double": 3}, {"single": 2, "double": 1}),
        ({"single": 2}, {"double": 2}),
        ({"single": 1}, {"double": 1}),
    ],
)
def test_the_frequency_stays_and_the_types_follow_the_load(asked, fitting):
    assert after_changing_the_frequency({"single": 5}, asked) == fitting


def test_types_stay_where_a_rule_makes_the_fitting_ones_worse():
    assert after_changing_the_frequency({"single": 5}, {"single": 3}, constraints={"own": NoDoubles()}) == {"single": 3}


@pytest.mark.parametrize("seed", range(8))
def test_the_score_equals_the_kernel_all_through_a_search(seed):
    instance, plan = case(seed, **({"trains": Parameters().to_table()["trains"]} if seed % 2 else {}))
    search = search_at(with_services(instance, seed).with_parameters({"wait_share": 0.5}), plan)
    rng = Random(seed)
    for _ in range(6):
        for _ in range(rng.randint(50, 150)):
            search.step()
        assert_kernel_agrees(search, search.current)
    assert_kernel_agrees(search, search.best)
