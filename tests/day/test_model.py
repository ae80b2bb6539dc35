"""A day's figures, against brute force and a worked example."""

import numpy as np
import pytest

import railplan
from railplan import InputError, Line, Plan
from tests import exhaustive_day as brute

LINKS = [("A", "B", 20, 15), ("B", "C", 20, 15)]
TRIPS = [("A", "C", 300), ("C", "A", 100), ("A", "B", 80), ("B", "A", 80)]
TRAINS = {"one": {"seats": 100, "cost_per_km": 5, "cost_per_set": 100}, "two": {"seats": 200, "couples": {"one": 2}}}
PERIODS = {"peak": {"hours": "07:00-08:00", "share": 0.6}, "rest": {"hours": "08:00-12:00", "share": 0.4}}


def small(**changes):
    parameters = {"dwell_min": 0, "turnaround_min": 5, "wait_share": 0.5, "trains": TRAINS, "periods": PERIODS}
    return railplan.from_tables(LINKS, TRIPS, parameters=parameters | changes)


@pytest.mark.parametrize("seed", range(40))
def test_a_day_has_the_figures_of_brute_force(seed):
    day = brute.tiny_day(seed)
    for plan in (brute.random_plan(day, seed + 100 * number, lines=2 + 2 * number) for number in range(3)):
        result, truth = railplan.evaluate(day, plan), brute.judge(day, plan)
        figures = result.figures
        assert (result.feasible, figures.fleet) == (truth.is_feasible, truth.fleet)
        assert (figures.income, figures.cost) == pytest.approx((truth.income, truth.cost))
        if truth.is_feasible:
            assert figures.mean_travel_time == pytest.approx(truth.minutes / day.passengers)


def test_the_peak_buys_the_fleet_and_trainsets_move_between_lines():
    long = Line((0, 1, 2)).with_periods({"peak": {"two": 2}, "rest": {"one": 4}})
    short = Line((0, 1)).with_periods({"rest": {"one": 16}})
    result = railplan.evaluate(small(), Plan([long, short]))
    # Round trips take 70 and 40 min. The peak needs 3 pairs, and the rest of the day 2 + 3 single sets.
    assert [period.figures.fleet for period in result.periods.values()] == [6, 5]
    assert result.figures.fleet == 6
    assert result.figures.cost == 6 * 100 + 4 * 40 * 5 + 16 * 20 * 5
    assert result.summary()["periods"]["peak"]["peak_load"] == pytest.approx(0.6 * 380 / 400)


def test_each_type_of_trainset_is_bought_by_the_period_that_needs_most_of_it():
    trains = {"one": TRAINS["one"], "big": {"seats": 400, "cost_per_set": 1000}}
    line = Line((0, 1, 2)).with_periods({"peak": {"big": 1}, "rest": {"one": 8}})
    figures = railplan.evaluate(small(trains=trains), Plan([line])).figures
    assert (figures.fleet, figures.cost) == (2 + 3, 2 * 1000 + 3 * 100 + 8 * 40 * 5)


def test_couples_and_headways_work_without_periods():
    hour = small(periods={}, period_min=60, **{"services.local.headways": [7.5, 25, 30]})
    assert railplan.evaluate(hour, Plan([Line((0, 1, 2), {"two": 2})])).figures.fleet == 6
    with pytest.raises(InputError, match=r"one every 20 min.* 2 \(every 30 min\), 8 \(every 7.5 min\)"):
        railplan.evaluate(hour, Plan([Line((0, 1, 2), {"two": 3})]))
    assert {line.frequency for line in railplan.solve(hour, iterations=500, workers=1).plan.lines} <= {2, 8}
    assert any("never used: 25 min" in notice for notice in hour.notices)


def test_a_peak_flows_towards_its_stations():
    links = [*LINKS, ("B", "D", 20, 15)]
    trips = [("A", "B", 60), ("B", "A", 40), ("A", "C", 30), ("C", "A", 10)]
    periods = PERIODS | {"peak": PERIODS["peak"] | {"towards": ["B"], "inbound": 0.9}}
    day = railplan.from_tables(links, trips, parameters={"periods": periods})
    peak = day.periods["peak"].demand
    assert (peak[0, 1], peak[1, 0]) == pytest.approx((0.6 * 100 * 0.9, 0.6 * 100 * 0.1))
    assert (peak[0, 2], peak[2, 0]) == pytest.approx((0.6 * 20, 0.6 * 20))  # equally near
    assert np.allclose(day.periods["rest"].demand, 0.4 * day.demand)


def test_a_line_without_periods_keeps_its_headway_through_the_day():
    (line,) = railplan.evaluate(small(), Plan([Line((0, 1, 2), {"two": 10})])).plan.lines
    assert line.periods == {"peak": {"two": 2}, "rest": {"two": 8}}


def test_a_period_without_trains_strands_its_passengers():
    result = railplan.evaluate(small(), Plan([Line((0, 1, 2)).with_periods({"peak": {"two": 2}})]))
    assert [(breach.rule, breach.amount) for breach in result.breaches] == [("routes", pytest.approx(0.4 * 560))]
    assert result.periods["peak"].feasible
    assert not result.periods["rest"].feasible


@pytest.mark.parametrize(
    ("rules", "broken"),
    [
        ({"max_link_trains_per_hour": 4, "min_link_trains_per_hour": 1, "min_calls_per_hour": 1}, {}),
        ({"max_link_trains_per_hour": 3.5}, {"max_link_trains_per_hour": "peak"}),
        ({"max_link_trains_per_hour": {"links": [["B", "C", 1.5]]}}, {"max_link_trains_per_hour": "peak"}),
        ({"min_link_trains_per_hour": 1.1}, {"min_link_trains_per_hour": "rest"}),
        ({"min_calls_per_hour": {"count": 2, "stations": ["C"]}}, {"min_calls_per_hour": "rest"}),
        ({"max_link_trains": 8, "min_calls": 6, "max_part_time_lines": 1, "max_fleet": 8}, {}),
        ({"max_link_trains": 7}, {"max_link_trains": None}),
        ({"max_part_time_lines": 0}, {"max_part_time_lines": None}),
        ({"max_fleet": {"types": {"one": 7}}}, {"max_fleet": None}),
    ],
)
def test_rules_by_the_hour_hold_in_each_period_and_counts_for_the_day(rules, broken):
    lines = [
        Line((0, 1, 2)).with_periods({"peak": {"two": 2}, "rest": {"one": 4}}),
        Line((0, 1)).with_periods({"peak": {"one": 2}}),
    ]
    result = railplan.evaluate(small(), Plan(lines), {"constraints": rules})
    period_of = {breach: name for name, period in result.periods.items() for breach in period.breaches}
    assert {breach.rule: period_of.get(breach) for breach in result.breaches} == broken


def test_a_direct_pair_must_be_direct_in_every_period():
    lines = [Line((0, 1, 2)).with_periods({"peak": {"two": 2}})]
    lines += [Line(path).with_periods({"rest": {"one": 4}}) for path in ((0, 1), (1, 2))]
    (breach,) = railplan.evaluate(small(), Plan(lines), {"constraints": {"direct_pairs": [["A", "C"]]}}).breaches
    assert breach.message.endswith("(in the period 'rest').")


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"periods.rest.hours": "07:30-12:00"}, "07:00-08:00 of the period 'peak' and 07:30-12:00 of 'rest' overlap"),
        ({"periods.rest.hours": ["09:00-12:00", "23:00-31:30"]}, "overlap"),
        ({"periods.rest.hours": "8 to noon"}, "two times such as 07:00-09:00"),
        ({"periods.rest.share": 0.3}, "add up to 0.9: peak 0.6, rest 0.3"),
        ({"periods.rest.share": 40}, "from 0 to 1"),
        ({"periods.peak.share": 1, "periods.rest.share": 0}, "The period 'rest' has no demand"),
        ({"periods.late.hours": "20:00-22:00"}, "these periods have no share: late"),
        ({"periods.paek.share": 0.6}, "Unknown period 'paek'. Did you mean 'peak'?"),
        ({"periods.peak.towards": ["B"]}, "both towards and inbound"),
        ({"periods.peak.towards": ["Z"], "periods.peak.inbound": 1}, "towards: Unknown station 'Z'"),
        ({"services.local.headways": [80]}, "No line can run in the period 'peak'"),
        ({"services.local.headways": [0]}, "must be above 0"),
        ({"trains.two.couples": {"ones": 2}}, "names 'ones', which is no type .* Did you mean 'one'?"),
        ({"trains.two.couples": {"two": 2}}, "names 'two'"),
        ({"trains.two.couples.one": 1.5}, "must count trainsets"),
        ({"trains.two.cost_per_set": 5}, "its own cost_per_set must be 0"),
        ({"period_min": 60}, "Change the periods' hours instead"),
    ],
)
def test_a_mistake_in_a_day_is_named(changes, message):
    with pytest.raises(InputError, match=message):
        small().with_parameters(changes)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        (Line((0, 1)).with_periods({"paek": {"one": 2}}), "unknown period 'paek'. Did you mean 'peak'"),
        (Line((0, 1)).with_periods({"rest": {"one": 5}}), "5 trains in the period 'rest', or one every 48 min"),
        (Line((0, 1), {"one": 3}, periods={"peak": {"one": 2}}), "those of its periods add up to"),
        (Line((0, 1), periods={}), "no train in any period"),
    ],
)
def test_a_line_that_does_not_fit_the_day_is_refused(line, message):
    with pytest.raises(InputError, match=message):
        railplan.evaluate(small(**{"services.local.headways": [30, 60]}), Plan([line]))


def test_a_service_runs_only_in_the_periods_that_its_headways_divide():
    day = small(services={"local": {"headways": [30]}, "slow": {"headways": [80]}})
    assert any("'slow' cannot run every 80 min in peak" in notice for notice in day.notices)
    result = railplan.evaluate(day, Plan([Line((0, 1, 2)), Line((0, 1), service="slow")]))
    assert [list(line.periods) for line in result.plan.lines] == [["peak", "rest"], ["rest"]]
    assert railplan.solve(day, iterations=500, workers=1).feasible
