from itertools import pairwise
from random import Random

import pytest
from attrs import evolve

from railplan import Edit, Line, Plan, Search, load, load_config
from railplan.core.day.problem import problem_for
from railplan.core.engine.phase import Budget
from railplan.moves import railplan_moves
from railplan.moves.ends import Extend, Reduce
from railplan.moves.exchanges import Split, SwapTails
from tests.networks import network, plan_of, random_network, random_plan, with_services


def links_of(paths):
    return sorted(tuple(sorted(ends)) for path in paths for ends in pairwise(path))


def prepared(move, instance, plan, **constraints):
    """A search at this plan, and its own copy of the move."""
    config = load_config({"extends": "anneal", "phases": [{"moves": {move: 1}}], "constraints": constraints})
    problem = problem_for(instance, constraints=config.constraints)
    search = Search(problem, Random(0))
    search.begin(config.phases[0], problem.editor.merged(plan.lines), Budget())
    return search, search.moves[0].plugin


@pytest.mark.parametrize("name", sorted(railplan_moves().keys() - {"relieve", "shift-trains", "change-hours"}))
def test_moves_keep_lines_valid(name):
    changes = 0
    for seed in range(12):
        instance = with_services(random_network(seed, size=3 + 2 * seed), seed)
        instance = evolve(instance, baseline=random_plan(instance, seed + 1))
        rng, lines = Random(seed), random_plan(instance, seed).lines
        plan = Plan(
            Line(line.stops, None, None, rng.choice(list(instance.services)), line.stops[::3]) for line in lines
        )
        search, move = prepared(name, instance, plan, max_changed_lines=1)
        plan = search.current.state
        for _ in range(50):
            edit = move.propose(plan, instance, rng)
            if edit and (edited := search.problem.apply(plan, edit)):
                plan, changes = edited, changes + 1
                instance.check_plan(plan)
                assert len(set(map(instance.pattern_of, plan.lines))) == len(plan.lines)
    assert changes > 10


@pytest.mark.parametrize("name", sorted(railplan_moves().keys() - {"relieve", "reroute", "reorder", "swap-calls"}))
def test_moves_keep_a_days_lines_valid(name):
    day = load("regional-day", parameters={"services.local.must_call": 2})
    search, move = prepared(name, day, day.baseline, max_changed_lines=1)
    plan, changes = search.problem.apply(search.current.state, Edit(search.current.state.lines[-1:], [(0, 1, 2, 3)])), 0
    for _ in range(300):
        search.current = search.score(plan)
        edit = move.propose(search.current.state, day, search.rng)
        if edit and (edited := search.problem.apply(search.current.state, edit)):
            plan, changes = edited if changes % 4 else plan, changes + 1
            day.check_plan(edited)
            assert all(line.periods for line in edited.lines)
    assert changes


def test_relieving_aims_at_the_overfull_stretch():
    instance = network({"AB": 9, "BC": 9, "CD": 9, "DE": 9}, {"AE": 100, "CD": 600}, trains={"unit": {"seats": 500}})
    search, move = prepared("relieve", instance, plan_of(instance, ("ABCDE", {"unit": 1}), ("ABC", {"unit": 1})))
    plan, rng = search.current.state, Random(0)
    edited = [search.problem.apply(plan, edit) for _ in range(100) if (edit := move.propose(plan, instance, rng))]
    seating = [{line.stops for line in after.lines} for after in edited if after and not search.score(after).violation]
    assert {(0, 1, 2, 3, 4), (0, 1, 2, 3)} in seating
    assert {(0, 1, 2, 3, 4), (0, 1, 2), (2, 3)} in seating


def test_merging_keeps_every_train_and_prefers_a_similar_line():
    instance = network({"AB": 9, "BC": 9, "CD": 9, "CE": 9, "EF": 9}, {"AD": 9}, wait_share=0.5)
    lines = ("ABCD", {"single": 2}), ("ABC", {"double": 1}), ("DCEF", {"single": 4})
    search, move = prepared("merge", instance, plan_of(instance, *lines))
    plan, rng = search.current.state, Random(0)
    held_back = sum(move.propose(plan, instance, rng) is not None for _ in range(10_000))
    move.many = 0
    edits = [edit for _ in range(10_000) if (edit := move.propose(plan, instance, rng))]
    assert held_back / len(edits) == pytest.approx((3 / 14) ** 2, rel=0.2)
    assert {sum(line.frequency for line in search.problem.apply(plan, edit).lines) for edit in edits} == {7}
    takers = [edit.add[0].stops for edit in edits if edit.remove[0].stops == (0, 1, 2, 3)]
    assert takers.count((0, 1, 2)) > 2 * takers.count((3, 2, 4, 5))
    move.looks = 1
    edits = [edit for _ in range(10_000) if (edit := move.propose(plan, instance, rng))]
    takers = [edit.add[0].stops for edit in edits if edit.remove[0].stops == (0, 1, 2, 3)]
    # In 27 tries of three draws each, A and B find ABC 19 times, D finds DCEF as often, and C finds each 13 times.
    assert takers.count((0, 1, 2)) / takers.count((3, 2, 4, 5)) == pytest.approx(51 / 32, rel=0.1)


@pytest.mark.parametrize("name", ["split", "swap-tails", "hand-over"])
def test_exchanges_of_like_trains_keep_the_seats_on_every_link(name):
    instance = random_network(1, size=12, trains={"unit": {"seats": 300}})
    lines = random_plan(instance, 1, lines=8).lines
    search, move = prepared(name, instance, Plan(Line(line.stops, {"unit": 3}) for line in lines))
    plan, rng = search.current.state, Random(0)
    edited = [search.problem.apply(plan, edit) for _ in range(200) if (edit := move.propose(plan, instance, rng))]
    runs = [links_of(line.stops for line in after.lines for _ in range(line.frequency)) for after in edited if after]
    assert runs and all(after == links_of(line.stops for line in lines * 3) for after in runs)
    assert any(line.frequency == 1 for after in edited if after for line in after.lines)


@pytest.mark.parametrize("move", [Split(keep=0), SwapTails(keep=0)])
def test_exchanges_keep_every_link_served_as_often(move):
    instance, rng = random_network(1, size=12), Random(0)
    plan = random_plan(instance, 1, lines=8)
    edits = [edit for _ in range(200) if (edit := move.propose(plan, instance, rng))]
    assert edits
    for edit in edits:
        assert links_of(edit.add) == links_of(line.stops for line in edit.remove)


def test_the_papers_neighbourhoods():
    instance = network({"AB": 9, "BC": 9, "CD": 9, "CA": 9}, {"AD": 1})
    plan, problem = plan_of(instance, "ABC", "CD"), problem_for(instance)

    def reached(move):
        plans = (problem.apply(plan, edit) for edit in move.neighbours(plan, instance))
        return {" ".join(sorted("".join("ABCD"[stop] for stop in line.stops) for line in p.lines)) for p in plans}

    assert reached(Reduce()) == {"AB CD", "BC CD", "ABC"}
    assert reached(Extend()) == {"ABCD CD", "ABC ACD", "ABC BCD"}
