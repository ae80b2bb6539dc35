"""When an exported feed's trains run, with a timetable and without."""

import csv
from collections import defaultdict

import numpy as np
import pytest
from attrs import evolve

import railplan
from railplan import Line, Plan, export, load
from tests.formats.timetables import day, fork, three_lines, timetabled


def exported(result, folder, **how):
    """The notices, and for each line and direction its trips, as rows of a station and its minutes of the day."""
    notices, trips, runs = [], defaultdict(list), defaultdict(list)
    export(result, folder, "gtfs", notify=notices.append, **how)
    for row in table(folder, "stop_times"):
        times = (np.dot(list(map(int, row[key].split(":"))), [3600, 60, 1]) / 60 for key in row if "_time" in key)
        trips[row["trip_id"]].append((row["stop_id"], *times))
    for row in table(folder, "trips"):
        runs[row["route_id"], int(row["direction_id"])].append(trips[row["trip_id"]])
    return notices, runs


def table(folder, name):
    return list(csv.DictReader((folder / f"{name}.txt").read_text().splitlines()))


def starts(trips):
    return [trip[0][2] for trip in trips]


def test_trips_have_the_timetables_minutes_and_no_row_for_a_pass(tmp_path):
    notices, runs = exported(three_lines(), tmp_path)
    assert runs["R", 0][0] == [("A", 365, 365), ("B", 375, 376), ("C", 396, 396)]
    assert starts(runs["R", 1]) == list(range(362, 600, 30))
    assert runs["X", 0] == [[("A", 430, 430), ("C", 461, 461)], [("A", 550, 550), ("C", 581, 581)]]
    assert notices == []
    changes = [tuple(row.values()) for row in table(tmp_path, "transfers")]
    assert changes == [(stop, stop, "2", "240" if stop == "B" else "180") for stop in "ABCD"]


@pytest.mark.parametrize(("first", "last", "expected"), [("07:00", "12:00", [430, 550, 670]), ("7:20", "7:30", [550])])
def test_other_hours_keep_the_minutes(tmp_path, first, last, expected):
    assert starts(exported(three_lines(), tmp_path, options={"first": first, "last": last})[1]["X", 0]) == expected


def test_a_timetable_of_the_papers_model_keeps_its_trains_and_half_minutes(tmp_path):
    instance = fork(services={"local": {}}, period_min=1080, turnaround_min=0, timetable={"step_min": 0.5})
    result = timetabled(instance, [Line((0, 1, 2), {"single": 18}, "R")], {"R": (7.5, 0)})
    assert not instance.parameters.uses_service_model
    assert starts(exported(result, tmp_path)[1]["R", 0]) == [367.5 + 60 * hour for hour in range(18)]


def test_a_day_reads_back_with_each_periods_trains(tmp_path):
    notices, runs = exported(day(), tmp_path / "day")
    assert starts(runs["R", 0]) == [425, 455, 485, 515, 545, 605]
    assert notices == []
    periods = {"peak": {"hours": "07:00-09:00"}, "late": {"hours": "09:00-11:00"}}
    read = load(tmp_path / "day", parameters={"periods": periods}).baseline
    assert [line.periods for line in read.lines] == [line.periods for line in day().plan.lines]
    notices, runs = exported(day(), tmp_path / "late", period="late")
    assert (notices, list(runs), starts(runs["R", 0])) == ([], [("R", 0), ("R", 1)], [545, 605])


@pytest.mark.parametrize("late", [("09:00-10:30", "12:00-12:30"), ("00:00-00:50", "22:50-24:00"), ("23:00-01:00",)])
@pytest.mark.parametrize("start", [0, 25, 50])
def test_hours_that_are_no_whole_intervals_keep_the_number_of_trains(tmp_path, late, start):
    found = starts(exported(day(late=late, start=start), tmp_path, period="late")[1]["R", 0])
    assert len({time % 1440 for time in found}) == len(found) == 2
    assert all(time >= 0 and time % 60 == start for time in found)


def test_a_found_timetable_passes_the_validator_and_reads_back(tmp_path):
    result = railplan.find_timetable(railplan.evaluate("regional", "baseline"), iterations=2000, workers=1)
    _, runs = exported(result, tmp_path, options={"start_date": "2030-01-01"})
    assert pytest.importorskip("gtfs_guru").validate(str(tmp_path), date="2030-01-02").errors() == []
    for (_, name, direction), train in result.timetable.trains.items():
        (line,) = (line for line in result.plan.lines if line.id == name)
        calls = [time / 1000 for stop, time in zip(train.stations, train.departure, strict=True) if stop in line.calls]
        found = [[call[2] for call in trip] for trip in runs[name, direction == "back"]]
        assert found == [[360 + time + n * 1080 / line.frequency for time in calls] for n in range(line.frequency)]
    described = [
        {line.id: (line.frequency, len(line.stops), len(line.calls)) for line in plan.lines}
        for plan in (load(tmp_path).baseline, result.plan)
    ]
    assert described[0] == described[1]


@pytest.mark.parametrize("periods", [{}, {"all": {"hours": "06:00-10:00", "share": 1}}])
@pytest.mark.parametrize(
    ("lines", "gap"),
    [
        ({"ABC": 4, "ABD": 4}, 30),
        ({"ABC": 4, "DBA": 4}, 30),
        ({"ABC": 4, "ABD": 4, "AB": 4}, 20),
        ({"ABC": 8, "ABD": 2}, 15),
    ],
)
def test_without_a_timetable_lines_that_share_track_are_staggered(tmp_path, lines, gap, periods):
    plan = [Line(["ABCD".index(stop) for stop in name], {"single": count}, name) for name, count in lines.items()]
    plan = [evolve(line, periods={"all": line.trains}) for line in plan] if periods else plan
    result = railplan.evaluate(fork(periods=periods), Plan(plan), overrides={"polish": False})
    notices, runs = exported(result, tmp_path)
    trips = [trip for own in runs.values() for trip in own]
    for times in ([t[0][2] for t in trips if t[0][0] == "A"], [t[-1][1] for t in trips if t[-1][0] == "A"]):
        assert len(times) == sum(lines.values())
        assert np.diff(sorted(times)).min() == pytest.approx(gap, abs=1)
    assert "no timetable" in notices[0] and len(table(tmp_path, "transfers")) == 4
