"""The built-in plugins pass the contract checks, and each kind of fault fails them."""

import random
from threading import Lock
from types import SimpleNamespace

import pytest

from railplan import Edit, Line, Plan, testing
from railplan.core.kernel.assignment import assign
from railplan.core.kernel.network import ServiceNetwork
from railplan.evaluators.kernel_scorer import KernelScorer
from railplan.plugins.registry import Registry

CHECKED = [entry for entry in Registry().entries if hasattr(testing, f"check_{entry.kind}")]
OPTIONS = {"target": {"value": 1e5}}


@pytest.mark.parametrize("entry", CHECKED, ids=lambda entry: f"{entry.kind}-{entry.name}")
def test_a_built_in_plugin_keeps_its_contract(entry):
    getattr(testing, f"check_{entry.kind}")(entry.item(**OPTIONS.get(entry.name, {})))


def move(propose, **more):
    return "move", SimpleNamespace(propose=lambda plan, instance, rng: propose(plan), **more)


def scorer(change):
    class Changed(KernelScorer):
        def score(self, plan, cutoff):
            return change(super().score(plan, None), cutoff)

    return "scorer", Changed()


def plugin(kind, **methods):
    return kind, SimpleNamespace(**methods)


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
        ("returned None, not a bool", plugin("acceptance", accept=lambda *_: None)),
        ("never accepted", plugin("acceptance", accept=lambda *_: False)),
        ("never a candidate", plugin("acceptance", accept=lambda candidate, search: search.start)),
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
