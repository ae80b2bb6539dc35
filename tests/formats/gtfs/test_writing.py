import csv
from itertools import pairwise
from random import Random

import numpy as np
import pytest
from attrs import evolve

import railplan
from railplan import Line, Plan, export, load
from tests.formats.samples import odd_result, refusal
from tests.networks import network, plan_of


@pytest.fixture(scope="module")
def china():
    instance = load("china-26-1")
    plan = Plan.of(instance.shortest.path(0, other) for other in range(1, instance.size))
    return railplan.evaluate(instance, plan, overrides={"polish": False})


def test_an_independent_validator_passes_the_export(tmp_path, china):
    validate = pytest.importorskip("gtfs_guru").validate
    options = {"start_date": "2030-01-01", "timezone": "Asia/Shanghai"}
    for name, result in (("china.zip", china), ("odd", odd_result(1))):
        report = validate(str(export(result, tmp_path / name, "gtfs", options=options)), date="2030-01-02")
        assert [notice.code for notice in report.errors()] == []
    (tmp_path / "odd/stops.txt").write_text("stop_id\n")
    assert not validate(str(tmp_path / "odd")).is_valid


def test_trains_are_evenly_spaced_and_read_back(tmp_path, china):
    folder = export(china, tmp_path / "feed", "gtfs", options={"first": "05:00", "last": "25:00"})
    line = max(china.plan.lines, key=lambda line: sum(line.trains.values()))
    with (folder / "stop_times.txt").open() as file:
        firsts = [row for row in csv.DictReader(file) if row["stop_sequence"] == "1"]
    times = [row["departure_time"] for row in firsts if row["trip_id"].startswith(f"{line.id}:0:")]
    seconds = [np.dot(list(map(int, time.split(":"))), [3600, 60, 1]) for time in times]
    assert len(times) == sum(line.trains.values()) > 2
    assert [b - a for a, b in pairwise(seconds)] == pytest.approx([72_000 / len(times)] * (len(times) - 1), abs=1)
    read = load(folder)
    assert {
        one.id: (read.minutes(one.stops), read.km(one.stops), one.trains["single"]) for one in read.baseline.lines
    } == {
        one.id: (china.instance.minutes(one.stops), china.instance.km(one.stops), sum(one.trains.values()))
        for one in china.plan.lines
    }


def test_what_the_export_refuses(tmp_path, china):
    instance = network({"AB": 5}, {"AB": 9})
    unplaced = railplan.evaluate(instance, plan_of(instance, "AB"))
    assert "GTFS needs each station's latitude" in refusal(export, unplaced, tmp_path / "a.zip")
    assert "Did you mean 'timezone'?" in refusal(export, china, tmp_path / "a.zip", options={"timzone": "UTC"})
    assert "must be after first" in refusal(export, china, tmp_path / "a.zip", options={"last": "05:00"})
    assert not list(tmp_path.iterdir())


SERVICES = {"local": {"speed_kmh": 100}, "fast": {"must_call": [], "pass_saves_min": 4}}


def express_plan(seed):
    """Random calls on stations that all lie at one place and have one name, so that only the rows can tell."""
    rng, links = Random(seed), {"AB": (9, 6), "BC": (30, 12), "CD": (5, 3), "DE": (40, 20), "AC": (39, 15)}
    instance = network(links, {"AE": 10}, dwell_min=1.5, period_min=120, wait_share=0.5, services=SERVICES)
    instance = evolve(instance, stations=tuple(evolve(s, name="Halt", lat=50, lon=8) for s in instance.stations))
    lines = {}
    for number, stops in enumerate([(0, 1, 2, 3, 4), *rng.choices([(0, 1, 2, 3, 4), (0, 2, 3), (1, 2, 3, 4)], k=3)]):
        passes = [stop for stop in stops[1:-1] if number != 3 and rng.random() < 0.6]
        line = Line(stops, {"single": rng.randint(1, 4)}, f"L{number}", "local" if number == 3 else "fast", passes)
        lines[instance.pattern_of(line)] = line
    return railplan.evaluate(instance, Plan(lines.values()))


def described(instance, plan):
    return {
        line.id: (
            [instance.stations[stop].id for stop in line.stops],
            {instance.stations[stop].id for stop in line.passes},
            instance.service_of(line).name,
            line.frequency,
            instance.course(line).arrival,
        )
        for line in plan.lines
    }


@pytest.mark.parametrize("seed", range(8))
def test_express_lines_survive_the_export(tmp_path, seed):
    result = express_plan(seed)
    read = load(export(result, tmp_path / "plan.zip"))
    assert described(read, read.baseline) == described(result.instance, result.plan)
    assert read.parameters.period_min == 120 and read.fit.share == 1


def test_passes_are_no_calls_and_headways_hold_all_day(tmp_path):
    result = express_plan(1)
    line = next(line for line in result.plan.lines if line.passes)
    folder = export(result, tmp_path / "feed", "gtfs", options={"last": "12:00", "start_date": "2030-01-01"})
    with (folder / "stop_times.txt").open() as file:
        rows = [row for row in csv.DictReader(file) if row["trip_id"].startswith(f"{line.id}:0:")]
    assert {row["stop_id"] for row in rows if row["pickup_type"] == "0"} == {"ABCDE"[stop] for stop in line.calls}
    starts = [np.dot(list(map(int, row["departure_time"].split(":"))), [60, 1, 1 / 60]) for row in rows]
    assert np.diff(starts[:: len(line.stops)]) == pytest.approx([120 / line.frequency] * (3 * line.frequency - 1))
    report = pytest.importorskip("gtfs_guru").validate(str(folder), date="2030-01-02")
    assert [notice.code for notice in report.errors()] == []
