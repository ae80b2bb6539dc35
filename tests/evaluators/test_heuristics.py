from random import Random

from railplan import Search, load_config
from railplan.core.engine.phase import Budget
from railplan.core.problem import LineProblem
from railplan.evaluators.heuristics import DirectGain, LoadFactor
from railplan.moves.ends import Extend, Reduce
from tests.networks import network, plan_of


def ranked(instance, plan, move, evaluator):
    search = Search(LineProblem(instance), Random(0))
    search.begin(load_config("paper-dedicated").phases[0], plan, Budget())
    edits = list(move.neighbours(plan, instance))
    paths = ["".join(instance.stations[stop].id for stop in edit.add[0]) for edit in edits]
    return sorted(zip(evaluator.promise(edits, search), paths, strict=True), reverse=True)


def test_reduction_order_is_fewest_passengers_per_train_on_the_end_link():
    instance = network({"AB": 9, "BC": 9, "CD": 9, "DE": 9}, {"AB": 1800, "BC": 500, "CD": 300, "DE": 400})
    order = ranked(instance, plan_of(instance, "ABC", "CDE"), Reduce(), LoadFactor())
    assert order == [(-250, "AB"), (-300, "DE"), (-400, "CD"), (-900, "BC")]


def test_extension_order_is_most_passengers_newly_direct():
    instance = network({"AB": 9, "BC": 9, "BD": 9}, {"AB": 999, "AC": 10, "AD": 30, "CD": 20})
    order = ranked(instance, plan_of(instance, "AB", "CBD"), Extend(), DirectGain())
    assert order == [(60, "ABD"), (20, "ABC")]
