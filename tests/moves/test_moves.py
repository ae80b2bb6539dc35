from itertools import pairwise
from random import Random

import pytest

from railplan.core.problem import LineProblem
from railplan.moves import railplan_moves
from railplan.moves.ends import Extend, Reduce
from railplan.moves.exchanges import Split, SwapTails
from tests.networks import network, plan_of, random_network, random_plan


def links_of(paths):
    return sorted(tuple(sorted(ends)) for path in paths for ends in pairwise(path))


@pytest.mark.parametrize("name", railplan_moves())
def test_moves_keep_lines_valid(name):
    move, changes = railplan_moves()[name](), 0
    for seed in range(20):
        instance, rng = random_network(seed, size=3 + seed), Random(seed)
        tracks, problem = {(link.a, link.b) for link in instance.links}, LineProblem(instance)
        plan = random_plan(instance, seed)
        for _ in range(50):
            edit = move.propose(plan, instance, rng)
            if edit and (edited := problem.apply(plan, edit)):
                plan, changes = edited, changes + 1
                assert all(2 <= len(line.stops) == len(set(line.stops)) for line in plan.lines)
                assert set(links_of(line.stops for line in plan.lines)) <= tracks
    assert changes > 10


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
    plan, problem = plan_of(instance, "ABC", "CD"), LineProblem(instance)

    def reached(move):
        plans = (problem.apply(plan, edit) for edit in move.neighbours(plan, instance))
        return {" ".join(sorted("".join("ABCD"[stop] for stop in line.stops) for line in p.lines)) for p in plans}

    assert reached(Reduce()) == {"AB CD", "BC CD", "ABC"}
    assert reached(Extend()) == {"ABCD CD", "ABC ACD", "ABC BCD"}
