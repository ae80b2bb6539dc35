"""`evaluate` under a config's own plugins."""

import pytest
from attrs import evolve

import railplan
from railplan import Plan
from railplan.evaluators.kernel_scorer import KernelScorer
from tests.networks import network, plan_of

INSTANCE = network({"AB": 60, "BC": 60}, {"AB": 100, "AC": 300})


class Lavish(KernelScorer):
    def _set_trains(self, network, routes):
        largest = network.instance.parameters.trains[-1].name
        return Plan(evolve(line, trains={largest: 7}) for line in network.plan.lines)


def test_the_configs_scorer_sets_the_trains_and_lines_keep_their_direction_and_id():
    plan = Plan([evolve(plan_of(INSTANCE, "CBA").lines[0], id="mine")])
    result = railplan.evaluate(INSTANCE, plan, {"scorer": Lavish(), "polish": False})
    (line,) = result.plan.lines
    assert (line.id, line.stops, line.frequency) == ("mine", (2, 1, 0), 7)
    assert result.assignment.loads[0].tolist() == [[300, 400], [300, 400]]


def test_the_configs_polisher_is_asked():
    class Faulty:
        def polish(self, assignment, problem, seconds, interrupted):
            return 1 / 0

    with pytest.raises(railplan.PluginError, match="The polisher 'Faulty' raised"):
        railplan.evaluate(INSTANCE, plan_of(INSTANCE, "ABC"), {"polish": Faulty(), "scorer": "kernel"})


def test_every_result_that_a_user_meets_can_save_itself(tmp_path):
    folder = railplan.evaluate(INSTANCE, plan_of(INSTANCE, "ABC")).save(tmp_path / "out", report=False)
    difference = railplan.diff(plan_of(INSTANCE, "AB", "BC"), folder)
    assert {type(railplan.load_result(folder)), type(difference.before), type(difference.after)} == {railplan.Result}
