import math
from types import SimpleNamespace

import pytest

from railplan.core.engine.protocols import Solution
from railplan.core.engine.tariff import Violation
from railplan.core.problem import CROWDING, SEATS
from railplan.strategies.pricing.rising import RisingPrices


def standing(broken, progress=0.0, best_violation=0.0, iteration=1000, *, lumpy=False):
    """A search for which a train on a link costs 10."""
    return SimpleNamespace(
        current=Solution(None, 100.0, Violation.of(broken) if broken else 0.0),
        best=Solution(None, 100.0, best_violation),
        iteration=iteration,
        size=10,
        progress=progress,
        cycle_progress=progress,
        problem=SimpleNamespace(worth_of_a_train_link=lambda _: 10.0, seats_are_lumpy=lumpy),
    )


def prepared(*, lumpy=False, **options):
    pricing = RisingPrices(**{"pace": 0, "haste": 0, "calm": 0} | options)
    pricing.prepare(standing({}, lumpy=lumpy))
    return pricing


@pytest.mark.parametrize(("progress", "price"), [(0, 20), (0.5, 40), (1, 80)])
def test_a_missing_seat_costs_from_first_to_last(progress, price):
    assert prepared(first=2, last=8).prices(standing({SEATS: 1}, progress))[SEATS] == pytest.approx(price)


def test_lumpy_seats_cost_more_while_they_are_missing_and_never_less_than_others():
    pricing = prepared(lumpy=True, first=2, met=0.5, step=1)
    prices = [pricing.prices(standing(broken))[SEATS] for broken in ({SEATS: 1}, {}, {})]
    assert prices == pytest.approx([20 * math.exp(0.5), 20, 20])


def test_a_rules_price_returns_to_its_start_when_it_is_met_in_the_wanted_share_of_the_time():
    pricing = prepared(met=0.75, step=0.4)
    prices = [pricing.prices(standing(broken))["budget"] for broken in ({"budget": 1}, {}, {}, {})]
    assert prices == pytest.approx([10 * math.exp(logarithm) for logarithm in (0.3, 0.2, 0.1, 0)])


def test_the_price_of_seats_waits_for_the_calm_iterations():
    pricing = prepared(first=2, last=8, calm=20)  # 200 of the phase's 1,000 iterations
    prices = [pricing.prices(standing({}, at / 1000, iteration=at))[SEATS] for at in (100, 200, 600)]
    assert prices == pytest.approx([20, 20, 40])


def test_steps_grow_while_a_rule_stays_broken():
    pricing = prepared(met=0.5, step=0.2, haste=1)
    prices = [pricing.prices(standing({"budget": 1}))["budget"] for _ in range(4)]
    assert prices == pytest.approx([10 * math.exp(logarithm) for logarithm in (0.2, 0.5, 0.9, 1.3)])


def test_prices_pause_only_once_the_charge_has_grown_dearest_and_come_back_lower():
    pricing, crowded = prepared(step=0.1, dearest=10), {SEATS: 1, CROWDING: 1}
    for _ in range(100):  # trains may be overfull all through the early search
        pricing.prices(standing(crowded, 0.1, best_violation=1))
    answers = [pricing.prices(standing(crowded, 0.2, best_violation=1)) for _ in range(25)]
    assert [answer is None for answer in answers] == [False] * 24 + [True]  # 24 steps of 0.098 pass log(10)
    assert pricing.prices(standing(crowded, 0.2, best_violation=1, iteration=1999)) is None
    assert pricing.prices(standing(crowded, 0.2, best_violation=1, iteration=2000))[SEATS] < answers[0][SEATS]
