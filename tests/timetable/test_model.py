"""The plain code that confirms timetables, against worked examples and a brute force."""

from random import Random

import pytest
from attrs import evolve

import railplan
from railplan import InputError, Line, Plan
from railplan.timetable.model.railway import Railway, Train, least_train
from railplan.timetable.model.timetable import PeriodTimetable
from tests.exhaustive_timetable import _trains, all_runs, is_safe, loss_of, tiny_railway, trainsets
from tests.timetable.railways import fork, railway, told, typed

FORK = """
L1 out A - 0
L1 out B 10 11
L1 out C 23 -
L1 back C - 0
L1 back B 12 13
L1 back A 23 -
L2 out D - 0
L2 out B 8 -
L2 back B - 15
L2 back D 23 -
"""


def as_timetable(instance, plan, runs):
    trains = []
    for place, both in enumerate(runs):
        for direction, legs in zip(("out", "back"), both, strict=True):
            _, stations, leaves, arrives = zip(*legs, strict=True)
            times = (tuple(1000 * time for time in own) for own in ((leaves[0], *arrives), (*leaves, arrives[-1])))
            trains.append(Train(place, direction, (legs[0][0], *stations), *times))
    return PeriodTimetable(Railway(instance, plan), tuple(trains))


@pytest.mark.parametrize("seed", range(12))
def test_any_timetable_has_the_brute_forces_verdict_and_figures(seed):
    instance, plan = tiny_railway(seed)
    choices = all_runs(instance, plan)
    for runs in Random(seed).sample(choices, min(len(choices), 25)):
        timetable = as_timetable(instance, plan, runs)
        assert (not timetable.faults) == is_safe(instance, _trains(instance, plan, runs))
        assert timetable.figures.loss == pytest.approx(loss_of(instance, plan, runs))
        assert timetable.figures.fleet == trainsets(instance, plan, runs)


def test_a_worked_example(tmp_path):
    result = typed(tmp_path, fork(), FORK)
    period = result.timetable.periods[""]
    # A change counts 2 beyond the clock. D – C connects in 3 min and so does C – D; D – A takes 5, and A – D too.
    direct = 2 * (100 * (15 + 10) + 200 * (15 + 23) + 50 * (15 + 12))
    changing = 2 * 120 * (30 + 23 + 2) + 2 * 30 * (30 + 23 + 2)
    assert result.feasible
    assert result.timetable.figures.mean_travel_time == pytest.approx((direct + changing) / 1000)
    assert period.line_fleets == [2, 1]
    assert result.timetable.figures.loss == pytest.approx(0.1 * (direct + changing) + 300)
    assert [(round(one.passengers), one.wait_min) for one in period.travel.connections] == [
        (120, 3),
        (120, 3),
        (30, 5),
        (30, 5),
    ]
    to_c = sorted(
        load[1] for train, load in zip(period.trains, period.travel.loads, strict=True) if train[:2] == (0, "out")
    )
    assert to_c == pytest.approx([250 / 4, 250 / 4 + 120 / 2])


def test_a_lone_direct_line_has_the_line_plans_travel_time(tmp_path):
    result = railway({"AB": 10, "BC": 12}, {"AC": 70, "BC": 5}, ("ABC", 30), wait_share=0.35)
    timetable = typed(tmp_path, result, FORK.split("L2")[0]).timetable
    assert timetable.figures.mean_travel_time == pytest.approx(result.figures.mean_travel_time)


def test_times_are_rounded_from_the_first_station_with_halves_up_and_passes_at_their_middle():
    services = {"local": {"must_call": [], "pass_saves_min": 1}}
    instance = railway(
        {"AB": 4.5, "BC": 4.4, "CD": 3}, {"AD": 1}, ("ABCD", 60), services=services, dwell_min=0.6
    ).instance
    line = Line((0, 1, 2, 3), passes=[2])
    out, back = (least_train(instance, line, way) for way in ("out", "back"))
    # The line plan has B at 4.5 and 5.1, C at 9.5 and 8.5, and D at 11.5.
    assert (out.arrival, out.departure) == ((0, 5000, 9000, 12000), (0, 5000, 9000, 12000))
    assert back.stations == (3, 2, 1, 0) and back.arrival == (0, 3000, 7000, 12000)


@pytest.mark.parametrize(
    ("old", "new", "parameters", "words"),
    [
        ("out C 23", "out C 3", {}, "Times keep rising"),
        ("C 23", "C 24", {}, "takes 13 min for B – C, and must take 12"),
        ("B 10 11\nL1 out C 23", "B 10 17\nL1 out C 29", {}, "stays 7 min at B, and must stay 1 to 6"),
        ("D - 0\nL2 out B 8", "D - 0.5\nL2 out B 8.5", {}, "no multiple of 1 min"),
        ("", "", {"timetable": {"symmetric": True}}, "do not mirror"),
        ("", "", {"single": "BC"}, "meet on the single track B – C, which they enter at the minutes 11 and 0"),
        ("", "", {"timetable": {"headway_min": 31}}, "too closely"),
        ("", "", {"timetable": {"headway_min": 31}}, "a headway of 31 min, all the way to its end"),
    ],
)
def test_each_broken_rule_is_named(tmp_path, old, new, parameters, words):
    result = typed(tmp_path, fork(**parameters), FORK.replace(old, new))
    assert not result.feasible and words in told(result)


OVERTAKING = """
L1 out A - 0
L1 out B 10 15
L1 out C 25 -
L1 back C - 0
L1 back B 10 15
L1 back A 25 -
L2 out A - 3
L2 out B 13 13
L2 out C 23 -
L2 back C - 30
L2 back B 40 40
L2 back A 50 -
"""


@pytest.mark.parametrize(("loop", "tracks", "is_feasible"), [(True, 2, True), (False, 2, False), (False, 4, True)])
def test_overtaking_takes_a_loop_or_four_tracks(tmp_path, loop, tracks, is_feasible):
    parameters = {"services": {"local": {}, "express": {"must_call": []}}, "timetable": {"headway_min": 2}}
    instance = railway(
        {"AB": 10, "BC": 10}, {"AC": 9}, ("ABC", 60), no_loop="" if loop else "B", dwell_min=5, **parameters
    ).instance
    instance = evolve(instance, links=tuple(evolve(link, tracks=tracks) for link in instance.links))
    plan = Plan([Line((0, 1, 2), {"unit": 2}), Line((0, 1, 2), {"unit": 2}, service="express", passes=[1])])
    assert typed(tmp_path, railplan.evaluate(instance, plan), OVERTAKING).feasible == is_feasible


def test_a_line_that_ends_at_a_station_gives_it_a_loop():
    result = railway({"AB": 10, "BC": 10}, {"AC": 9}, ("ABC", 60), ("AB", 60), no_loop="B")
    assert Railway(result.instance, result.plan).without_loop == set()
    assert Railway(result.instance, Plan(result.plan.lines[:1])).without_loop == {1}


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ({"cycle": 60}, "Did you mean 'cycle_min'"),
        ({"step_min": 0}, "step_min must be above 0"),
        ({"symmetric": "yes"}, "true or false"),
        (60, "must be a table"),
    ],
)
def test_faulty_parameters_are_refused(table, words):
    with pytest.raises(InputError, match=words):
        fork(timetable=table)


def test_a_table_of_parameters_changes_only_its_own_keys():
    parameters = railplan.Parameters().updated({"timetable.cycle_min": 60}).updated({"timetable": {"step_min": 0.5}})
    assert parameters.to_table()["timetable"] == {"cycle_min": 60, "step_min": 0.5}
    assert "timetable" not in railplan.Parameters().to_table()
