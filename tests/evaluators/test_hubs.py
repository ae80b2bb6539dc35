"""Routing through hubs, and the guess from the busiest stations, on networks with long chains of stations."""

from random import Random

import numpy as np
import pytest

from railplan import Instance, Line, Link, Parameters, Station, solve
from railplan.core.kernel.network import ServiceNetwork
from railplan.core.model.arrays import NO_ROUTE
from railplan.core.problem import LineProblem
from railplan.evaluators.scoring.appraisal import Appraisal
from railplan.strategies.start.fill_links import FillLinks
from tests.evaluators.test_compiled import assert_kernel_agrees, search_at


def chains(seed, size, max_transfers):
    """Most stations have two neighbours, and a few have most of the passengers."""
    rng = Random(seed)
    ends = {(b - 1 if rng.random() < 0.85 else rng.randrange(b), b) for b in range(1, size)}
    ends |= {tuple(sorted(rng.sample(range(size), 2))) for _ in range(4)}
    links = tuple(Link(a, b, 5, rng.choice([3, 4, 6.5])) for a, b in sorted(ends))
    towns = np.array([rng.paretovariate(1.5) for _ in range(size)])
    demand = np.outer(towns, towns if seed % 2 else towns[::-1]).round() * (1 - np.eye(size)) / 8
    services = {"local": {}, "express": {"must_call": [], "pass_saves_min": 1}}
    given = {"wait_share": 0.4, "transfer_min": 5, "max_transfers": max_transfers, "services": services}
    return Instance(tuple(Station(f"S{n}") for n in range(size)), links, demand, Parameters().updated(given))


def started(instance):
    return search_at(instance, FillLinks().build(LineProblem(instance), Random(0)))


@pytest.mark.parametrize(
    ("seed", "size", "limit"), [(0, 30, 2), (1, 64, "unlimited"), (2, 65, 3), (3, 130, 3), (4, 140, "unlimited")]
)
def test_times_and_loads_equal_the_kernels(seed, size, limit):
    search = started(chains(seed, size, limit))
    workspace = Appraisal(search.problem).workspace
    for step in range(240):
        search.step()
        workspace.route(search.current.state)
        if step % 80 == 79:
            assignment = assert_kernel_agrees(search, search.current)
            assert (workspace.times() == assignment.times).all()
    assert 0 < workspace._network.is_hub.sum() < size


def test_the_guess_stays_within_what_can_be():
    instance = chains(5, 150, 3)
    search, workspace = started(instance), Appraisal(LineProblem(instance)).workspace
    by_link = search.problem.editor.merged(Line((link.a, link.b), {"single": 1}) for link in instance.links)
    workspace.go_to(by_link, None)
    lost, _, on_direct, _ = workspace.at_best(search.current.state)
    assert 0 <= lost <= workspace.route(search.current.state)[0] and on_direct <= instance.passengers


def test_the_guess_seldom_hides_a_gain_and_often_shows_a_loss():
    search = started(chains(5, 150, 3))
    instance, workspace = search.problem.instance, Appraisal(search.problem).workspace
    workspace.go_to(search.current.state, None)
    before, changes = workspace.route(search.current.state)[0], []
    for _ in range(400):
        if (candidate := search.neighbour()) is not None:
            guess, (lost, unserved, _, _) = workspace.at_best(candidate.state)[0], workspace.route(candidate.state)
            if not unserved:
                changes.append((guess - before, lost - before))
    guessed, true = np.array(changes).T
    assert len(true) > 100 and (guessed <= true).mean() > 0.95
    assert (guessed[true > np.median(true[true > 0])] > 0).mean() > 0.8
    kernel = ServiceNetwork(instance, search.current.state).times
    workspace.at_best(search.current.state)
    assert (workspace.times() == kernel).all() and kernel.max() < NO_ROUTE


def test_a_search_that_guesses_reports_the_kernels_value():
    result = solve(chains(7, 135, 3), iterations=300, workers=1, overrides={"bound": False, "tidy": False})
    assert result.feasible and result.value > result.run.start_value
    assert result.value == pytest.approx(result.run.search_value, rel=1e-10)
