import threading
from collections import defaultdict
from random import Random

import pytest
from attrs import define

from railplan import Edit, Plan, RailplanError, Search, load_config, solve
from railplan.core.engine.phase import Budget
from railplan.core.engine.tariff import Tariff
from railplan.core.problem import LineProblem
from railplan.strategies.sharing.recombine import FollowBest, Recombine, improves
from railplan.strategies.sharing.trade import Trade
from tests.knapsack import Knapsack, phase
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
    assert FollowBest().meeting_offer(search) is (search.current if follows else None)


def two_corridors(worker=0):
    instance = network({"AB": 20, "BC": 20, "CD": 20, "DE": 30}, {"AC": 400, "CE": 900})
    search = Search(LineProblem(instance), Random(0), worker=worker, workers=2)
    search.begin(load_config().phases[0], plan_of(instance, "AB", "BC", "CD", "DE"), Budget())
    return search, search.current.state.lines


def test_a_worker_takes_over_the_changes_that_fit_its_plan():
    (giver, _), (taker, (ab, bc, cd, de)) = two_corridors(1), two_corridors()
    good, stale, stranding = Edit([ab, bc], [(0, 1, 2)]), Edit([ab], [(0, 1, 2, 3)]), Edit([cd, de], [])
    giver.accepted += [good, stale, stranding]
    taker.accepted.append(Edit([cd, de], [(2, 3, 4)]))  # its own, which it does not make again
    trades = Trade(), Trade()
    offers = [trade.meeting_offer(search) for trade, search in zip(trades, (taker, giver), strict=True)]
    assert trades[0].merge(offers, taker) is None and not giver.accepted
    assert {line.stops for line in taker.current.state.lines} == {(0, 1, 2), (2, 3), (3, 4)}


def test_a_change_that_was_given_as_a_generator_is_not_passed_on():
    giver, (ab, bc, cd, de) = two_corridors(1)
    plain = Edit([cd, de], [(2, 3, 4)])
    giver.accepted += [Edit([ab, bc], [(stop for stop in (0, 1, 2))]), Edit((line for line in [ab]), []), plain]
    assert Trade().meeting_offer(giver).detail == (1, [plain])


@pytest.mark.parametrize(("stations", "meetings"), [(100, 3), (0, 24)])
def test_trades_come_on_top_of_the_rounds(stations, meetings):
    config = {"sharing": {"rounds": 3, "stations": stations}}
    held, (start, _) = [], two_corridors()
    search = Search(start.problem, Random(0), exchange=lambda offer: held.append(offer) or [offer])
    search.run(start.current.state, load_config(config).phases, Budget(300))
    assert len(held) == meetings and sum(offer.state is not None for offer in held) == 3


@define
class OffersALock:
    rounds: int = 2

    def meeting_offer(self, search):
        return search.current._replace(detail=None if search.worker else threading.Lock())

    def merge(self, solutions, search):
        return None


def test_an_offer_that_cannot_be_sent_ends_the_run_with_an_error():
    with pytest.raises(RailplanError, match="cannot be sent to a worker"):
        solve("china-26-1", {"sharing": OffersALock(), "polish": False, "bound": False}, iterations=300, workers=2)


@pytest.mark.parametrize("acceptance", ["annealing", "threshold"])
def test_any_search_with_prices_and_ample_time_runs_in_cycles(acceptance):
    instance = network({"AB": 20, "BC": 20}, {"AC": 400})
    search = Search(LineProblem(instance), Random(0))
    search.begin(load_config({"acceptance": acceptance}).phases[0], plan_of(instance, "ABC"), Budget(20_000))
    while search.running() and search.progress < 0.05:
        search.step()
    assert search.cycles > 1


def test_recombining_strands_nobody_however_cheap_that_is():
    search, (ab, bc, *_) = two_corridors()
    search.tariff = Tariff(defaultdict(lambda: 1.0))
    whole, stranded = search.current, search.score(Plan([ab, bc]))
    assert not improves(stranded._replace(value=whole.value + 1000), whole, search)
    assert improves(whole._replace(value=whole.value + 1000), whole, search)


def test_a_counted_run_with_trades_repeats():
    config = {"sharing": {"name": "trade", "stations": 0, "rounds": 3, "trades": 3}, "polish": False, "bound": False}
    first, second = (solve("china-26-1", config, iterations=600, workers=2) for _ in range(2))
    assert first.feasible and first.plan == second.plan
    assert [plugin.calls for plugin in first.run.plugins if plugin.kind == "sharing"] == [24]


def test_no_more_meetings_are_held_once_a_worker_offers_nothing():
    meetings = []

    def exchange(offer):
        meetings.append(offer)
        return [offer, offer if len(meetings) < 3 else None]

    search = Search(Knapsack(), Random(0), exchange=exchange)
    search.run(frozenset(), [phase(sharing=FollowBest())], Budget(500))
    assert len(meetings) == 3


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
