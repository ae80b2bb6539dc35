"""The built-in plugins pass the contract checks, and each kind of fault fails them."""

import random
from itertools import count
from threading import Lock
from types import SimpleNamespace

import pytest

from railplan import Constraint, Edit, InputError, Line, Parameters, Plan, load_config, testing
from railplan.core.kernel.assignment import assign
from railplan.core.kernel.network import ServiceNetwork
from railplan.evaluators.kernel_scorer import KernelScorer
from railplan.plugins.registry import Registry
from tests.exhaustive_day import tiny_day
from tests.networks import random_network, with_services

NEED_TRAINS_OR_SERVICES = [
    "change-frequency",
    "move-train",
    "merge",
    "branch",
    "change-type",
    "toggle-call",
    "swap-calls",
    "change-service",
]
NEED_A_DAY = ["shift-trains", "change-hours"]
CHECKED = [
    entry
    for entry in Registry().entries
    if hasattr(testing, f"check_{entry.kind}") and entry.kind != "constraint"
    if entry.name not in [*NEED_TRAINS_OR_SERVICES, *NEED_A_DAY, "restore", "relieve"]
]
OPTIONS = {"target": {"value": 1e5}}


@pytest.mark.parametrize("entry", CHECKED, ids=lambda entry: f"{entry.kind}-{entry.name}")
def test_a_built_in_plugin_keeps_its_contract(entry):
    getattr(testing, f"check_{entry.kind}")(entry.item(**OPTIONS.get(entry.name, {})))


@pytest.mark.parametrize("name", NEED_TRAINS_OR_SERVICES)
def test_a_move_on_trains_or_calls_keeps_its_contract(name):
    instance = with_services(random_network(0, trains=Parameters().to_table()["trains"]), 0)
    testing.check_move(Registry().find("move", name).item(), [instance])


@pytest.mark.parametrize("name", [*NEED_A_DAY, "swap-tails"])
def test_a_move_keeps_its_contract_on_a_day(name):
    testing.check_move(Registry().find("move", name).item(), tiny_day(1))


@pytest.mark.parametrize(
    "rule", [{"max_lines": 2}, {"max_stations": 3}, {"max_link_trains": 1}, {"budget": 1}, {"min_direct_share": 1}]
)
def test_a_built_in_constraint_keeps_its_contract(rule):
    testing.check_constraint(load_config({"constraints": rule}).constraints[0].plugin)


@pytest.mark.parametrize(
    "methods",
    [
        {"accept": lambda candidate, search: False},
        {"accept": lambda candidate, search: int(candidate.value > search.current.value)},
        {"accept": lambda candidate, search: candidate.beats(search.current) or search.best},
        {"accept": lambda candidate, search: search.score(search.start.state)},
        {
            "cutoff": lambda search: search.current.value,
            "accept": lambda candidate, search: search.rng.random() < 0.5 and candidate.value >= search.current.value,
        },
    ],
)
def test_an_acceptance_that_a_search_allows_passes(methods):
    testing.check_acceptance(SimpleNamespace(**methods))


def move(propose, **more):
    return "move", SimpleNamespace(propose=lambda plan, instance, rng: propose(plan), **more)


def scorer(change):
    class Changed(KernelScorer):
        def score(self, plan, cutoff):
            return change(super().score(plan, None), cutoff)

    return "scorer", Changed()


def plugin(kind, **methods):
    return kind, SimpleNamespace(**methods)


def objective(measure, **more):
    return plugin("objective", maximise=True, measure=measure, **more)


def constraint(**methods):
    return "constraint", type("Rule", (Constraint,), methods)()


def without_trains(assignment, *_):
    bare = Plan(Line(line.stops, {}) for line in assignment.plan.lines)
    return assign(ServiceNetwork(assignment.instance, bare), assignment.routes, bare)


@pytest.mark.parametrize(
    ("breach", "faulty"),
    [
        ("Pass an object, not a class", ("move", KernelScorer)),
        ("has no `propose`", plugin("move")),
        ("never changed a plan", move(lambda plan: None)),
        ("raised IndexError.*On the network 'grid'", move(lambda plan: Edit([plan.lines[1]]))),
        (r"the invalid line \(0, 8\)", move(lambda plan: Edit(add=[(0, 8)]))),
        (r"the invalid line \(0, 1, 0\)", move(lambda plan: None, neighbours=lambda *_: [Edit(add=[(0, 1, 0)])])),
        ("not a line of the plan", move(lambda plan: Edit([Line((0, 8))]))),
        ("neither an Edit nor None", move(lambda plan: plan)),
        ("holds an iterator", move(lambda plan: Edit(add=[reversed((0, 1))]))),
        ("global generator", move(lambda plan: Edit([random.choice(plan.lines)]))),
        ("acted differently", move(lambda plan: Edit([random.Random().choice(plan.lines)]))),
        ("cannot be sent to a worker", move(lambda plan: None, lock=Lock())),
        ("gave 1 numbers for", plugin("evaluator", promise=lambda edits, search: [1])),
        ("gave nan", plugin("evaluator", promise=lambda edits, search: [float("nan") for _ in edits])),
        ("changed the list", plugin("evaluator", promise=lambda edits, search: [edits.pop() and 0])),
        ("where the kernel finds", scorer(lambda found, cutoff: found._replace(value=found.value * 1.01))),
        ("whether a plan is feasible", scorer(lambda found, cutoff: found._replace(violation=0))),
        ("gave up on a feasible plan", scorer(lambda found, cutoff: found if cutoff is None else None)),
        ("a line twice", plugin("start", build=lambda *_: Plan([Line((0, 1))] * 2))),
        ("invalid line", plugin("start", build=lambda *_: Plan.of([(0, 8)]))),
        ("returned None, which is not True", plugin("acceptance", accept=lambda *_: None)),
        ("returned 0.3, which is not True", plugin("acceptance", accept=lambda *_: 0.3)),
        ("not that of its plan", plugin("acceptance", accept=lambda found, search: found._replace(value=1))),
        ("below its own cutoff", plugin("acceptance", accept=lambda *_: True, cutoff=lambda now: now.current.value)),
        ("only for reading", plugin("acceptance", accept=lambda found, search: setattr(search, "best", found))),
        ("no index into 1 moves", plugin("selection", choose=lambda search: 1)),
        ("chose -1", plugin("selection", choose=lambda search: -1)),
        ("never acted", plugin("disturbance", disturb=lambda search: None)),
        ("neither a Solution nor None", plugin("disturbance", disturb=lambda search: search.best.state)),
        ("not that of its plan", plugin("disturbance", disturb=lambda search: search.best._replace(value=1))),
        ("not a bool", plugin("stop", done=lambda search: None)),
        ("no share from 0", plugin("stop", done=lambda search: False, spent=lambda search: -1)),
        ("`rounds`", plugin("sharing", rounds=0.5, merge=lambda *_: None)),
        ("raised IndexError", plugin("sharing", rounds=1, merge=lambda solutions, search: solutions[1])),
        ("not an Assignment", plugin("polisher", polish=lambda *_: None)),
        ("made a feasible plan infeasible", plugin("polisher", polish=without_trains)),
        ("never asks", plugin("search", run=lambda search: search.step())),
        ("without heeding", plugin("search", run=lambda search: all(search.running() or 1 for _ in count()))),
        ("never scored", plugin("search", run=lambda search: search.running())),
        ("pass what `search.score", plugin("search", run=lambda search: search.move_to(search.best.state))),
        ("not that of its plan", plugin("search", run=lambda now: now.move_to(now.best._replace(value=1e99)))),
        ("neither True nor False", plugin("objective", maximise="min", measure=lambda outcome: outcome.cost)),
        ("gave None from `measure`", objective(lambda outcome: None)),
        ("the same value", objective(lambda outcome: 1)),
        ("`outcome.profit`, so it needs", objective(lambda outcome: outcome.profit, needs_trains=False)),
        ("read-only", objective(lambda outcome: outcome.times.fill(0))),
        ("no subclass", plugin("constraint", excess=lambda outcome: 1)),
        ("broken by no plan|overrides none", constraint(plan_exces=lambda self, plan, instance: 1)),
        ("needs_trains", constraint(excess=lambda self, outcome: outcome.trains.sum())),
        ("a rule that is met gives 0", constraint(plan_excess=lambda self, plan, _: len(plan.lines) - 3)),
        ("a rule that is met gives 0", constraint(line_excess=lambda self, stops, _: len(stops) - 3)),
        ("its reverse", constraint(line_excess=lambda self, stops, _: stops[0])),
        ("order of a plan's lines", constraint(plan_excess=lambda self, plan, _: len(plan.lines[0].stops))),
        ("`unit`", constraint(excess=lambda *_: 1, unit=lambda *_: 0)),
        ("no sentence", constraint(excess=lambda *_: 1, explain=lambda *_: None)),
    ],
)
def test_a_fault_is_found(breach, faulty):
    with pytest.raises(testing.ContractError, match=breach):
        getattr(testing, f"check_{faulty[0]}")(faulty[1])


def test_a_check_runs_on_the_networks_that_it_is_given():
    _, needs_nine_stations = move(lambda plan: Edit(add=[(7, 8)]))
    grid, tree, _ = testing.sample_instances()
    testing.check_move(needs_nine_stations, [grid])
    with pytest.raises(testing.ContractError, match="On the network 'tree'"):
        testing.check_move(needs_nine_stations, [grid, tree])


def test_a_move_may_ask_the_view_about_any_line_of_its_plan():
    class Peek:
        def propose(self, plan, instance, rng, view):
            line = rng.choice(plan.lines)
            assert view.loads(line).shape == (2, len(line.stops) - 1)
            return Edit([line], [line.stops[:-1]])

    testing.check_move(Peek())


def test_networks_may_be_given_as_what_load_reads(tmp_path):
    class Sizes:
        def propose(self, plan, instance, rng):
            assert instance.size == 26
            return Edit(plan.lines[:1])

    testing.check_move(Sizes(), ["china-26-1"])
    testing.check_move(Sizes(), "china-26-1")
    with pytest.raises(InputError, match="absent"):
        testing.check_move(Sizes(), [tmp_path / "absent.xlsx"])
