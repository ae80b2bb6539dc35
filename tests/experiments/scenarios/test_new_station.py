"""A station F between B and C, on the corridor whose figures can be worked out by hand."""

import numpy as np
import pytest
from attrs import evolve

import railplan
from railplan import InputError
from tests.views.corridor import corridor, corridor_plan


def opened(*others, config=None, instance=None, plan=None, **station):
    table = {"open": [{"name": "F", "between": ["C", "B"]} | station, *others]}
    instance = instance or evolve(corridor(), baseline=corridor_plan())
    return railplan.evaluate_scenarios(instance, plan or "baseline", {"scenarios": {"new": table}}, config).cases["new"]


def test_the_local_calls_and_the_express_keeps_its_time():
    """The call takes a dwell of 1 min, and the 2 min that passing saves."""
    case = opened(at_km=4, trips={"A": 20})
    instance, assignment = case.result.instance, case.result.assignment
    assert [instance.describe(line.calls) for line in assignment.plan.lines[:2]] == ["A – B – F – C – D", "A – D"]
    assert [course.minutes for course in assignment.courses] == [35, 26, 10]
    assert instance.km([instance.index("F"), instance.index("C")]) == 4
    assert case.figures["passengers"] == 260 + 40
    assert [(own.origin, own.destination, own.minutes_after - own.minutes_before) for own in case.losers] == [
        ("A", "D", 2),
        ("A", "E", 2),
        ("B", "C", 3),
    ]
    assert [line.status for line in case.lines] == ["runs"] * 3


@pytest.mark.parametrize("time_value", [0, 2.5])
def test_a_call_that_nobody_uses_costs_all_the_time_that_passengers_lose(time_value):
    """90 and 30 trips each way lose 2 min, and 10 lose 3, at 0.50 a minute. All 130 ideal trips slow by 3."""
    instance = evolve(corridor(time_value=time_value, fare_base=2), baseline=corridor_plan())
    case = opened(trips={"A": 0}, instance=instance)
    assert case.figures["cost"] == case.base.figures.cost
    assert case.figures["comparable_profit"] - case.base.profit == pytest.approx(-270)
    assert case.figures["profit"] - case.base.profit == pytest.approx(-270 + 260 * 3 * (0.5 + time_value))
    difference = railplan.diff(case.base, case.result)
    assert difference.caveats[-1].endswith("the net benefit changes by -270 EUR.")
    assert "profit" not in [change.after.key for change in difference.figures if change.after.is_shown]


@pytest.mark.parametrize("at_km", [0.1, 2, 5, 9.9])
def test_wherever_it_lies_the_express_keeps_its_time(at_km):
    assert [course.minutes for course in opened(at_km=at_km, like="A").result.assignment.courses] == [35, 26, 10]


def test_it_may_have_a_share_of_another_stations_trips_and_its_own_lines():
    case = opened(like="A", share=0.1, trips={"E": 1}, lines=["R", "X"])
    assert case.result.instance.demand[5].tolist() == case.result.instance.demand[:, 5].tolist() == [0, 0, 0, 9, 1, 0]
    assert [5 in line.calls for line in case.result.plan.lines] == [True, True, False]


def test_rules_on_the_link_hold_for_its_parts():
    rules = {
        "max_link_trains": {"links": [["B", "C", 2]]},
        "forbidden_turns": [["A", "B", "C"]],
        "forbidden_types": [["unit", "B", "C"]],
        "fixed_lines": ["R"],
    }
    case = opened({"name": "G", "between": ["F", "C"], "like": "F"}, like="B", config={"constraints": rules})
    assert {own.rule: own.amount for own in case.result.breaches} == {
        "max_link_trains": 3,
        "forbidden_turns": 2,
        "forbidden_types": 2,
    }


def test_on_a_day_its_trips_follow_the_periods_and_the_study_is_saved(tmp_path):
    day = railplan.load("regional-day")
    station = {"name": "Newtown", "between": ["OAK", "KIN"], "trips": {"KIN": 100}}
    study = railplan.evaluate_scenarios(day, "baseline", {"scenarios": {"new": {"open": [station]}}})
    instance, hub = study.cases["new"].result.instance, day.index("KIN")
    old, new = (np.array([period.demand for period in own.periods.values()]) for own in (day, instance))
    assert new[:, -1, hub] == pytest.approx(100 * old[:, :, hub].sum(axis=1) / old[:, :, hub].sum())
    assert new[:, hub, -1] == pytest.approx(100 * old[:, hub].sum(axis=1) / old[:, hub].sum())
    stored = railplan.load_result(study.save(tmp_path) / "scenario-1-new")
    assert stored.instance.stations[-1].id == "Newtown"
    assert ": scenario new</h1>" in (tmp_path / "scenario-1-new" / "report.html").read_text("utf-8")


def test_an_experiment_plans_anew_with_the_station(tmp_path):
    station = {"name": "Newtown", "between": ["OAK", "KIN"], "like": "OAK"}
    experiment = {"instances": ["regional"], "variants": ["anneal"], "seeds": [1], "iterations": 100}
    comparison = railplan.compare(experiment | {"scenarios": {"new": {"open": [station]}}}, tmp_path)
    assert [run.figures["feasible"] for run in comparison.runs] == [True, True]
    assert comparison.runs[1].figures["ideal_income"] > comparison.runs[0].figures["ideal_income"]


@pytest.mark.parametrize(
    ("station", "message"),
    [
        ({"between": ["A", "C"]}, "There is no link A – C"),
        ({"name": "D"}, "There is a station 'D' already"),
        ({"at_km": 10}, "between 0 and the link's 10 km"),
        ({"lines": ["X"]}, "The line R must call at 'F'"),
        ({"lines": ["R", "S"]}, "No line 'S' runs through 'F'"),
        ({"trips": {"F": 5}}, "no trips to itself"),
        ({"trips": {"A": -5}}, "must not be negative"),
        ({"like": "A", "share": 30}, "write 0.3 for 30%"),
        ({"share": 2}, "name that station with `like`"),
    ],
)
def test_a_faulty_station_is_refused(station, message):
    with pytest.raises(InputError, match=message):
        opened(**station)
