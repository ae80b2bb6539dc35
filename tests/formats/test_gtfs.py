import csv
import shutil
from itertools import pairwise

import numpy as np
import pytest

import railplan
from railplan import Plan, export, load
from tests.formats.samples import GTFS, odd_result, refusal, told, write
from tests.networks import network, plan_of


def links(instance):
    return {instance.stations[link.a].id + instance.stations[link.b].id: link.time_min for link in instance.links}


def lines(instance):
    ids = [station.id for station in instance.stations]
    return {line.id: ("".join(ids[s] for s in line.stops), line.trains["single"]) for line in instance.baseline.lines}


def test_a_feed(tmp_path):
    folder = write(tmp_path / "feed", GTFS)
    for instance in (load(folder), load(shutil.make_archive(tmp_path / "zipped", "zip", tmp_path, "feed"))):
        assert [station.name for station in instance.stations] == ["Alt", "Berg", "Celle", "Dorf"]
        assert links(instance) == {"AB": 10, "BC": 8, "CD": 12}
        assert instance.link_km == pytest.approx(11.12, abs=0.01)
        assert instance.parameters.dwell_min == 1
        assert lines(instance) == {"IC": ("ABC", 1), "S1": ("ABCD", 5)}
        assert told(instance, "Tuesday 2030-01-08") and told(instance, "has no demand")
        assert told(instance, "Trains skip stations on 1 section: 'Alt' – 'Celle'")


def test_options(tmp_path):
    write(tmp_path, GTFS)
    assert set(lines(load(tmp_path, date="2030-01-06"))) == set(lines(load(tmp_path, date="20300107"))) == {"S1"}
    assert links(load(tmp_path, date="2030-01-05")) == links(load(tmp_path, routes=["IC"])) == {"AC": 14}
    assert set(links(load(tmp_path, routes=["r1", "Bus"]))) == {"AB", "BC", "CD", "DZ"}
    assert links(load(tmp_path, express_links=True)) == {"AB": 10, "BC": 8, "CD": 12, "AC": 14}
    assert "no train runs on 2031-01-01" in refusal(load, tmp_path, date="2031-01-01")
    assert "has no route 'S11'. Did you mean 'S1'?" in refusal(load, tmp_path, routes=["S11"])


def test_a_planner_adds_only_demand(tmp_path):
    write(tmp_path / "feed", GTFS)
    folder = railplan.convert(tmp_path / "feed", tmp_path / "native")
    (folder / "demand.csv").write_text("origin,destination,passengers\nAlt,Dorf,2400\n")
    for instance in (load(folder), load(tmp_path / "feed", demand=folder / "demand.csv")):
        result = railplan.evaluate(instance, "baseline")
        assert result.feasible and result.figures.mean_travel_time == 32


def timetable(*trips):
    rows = (f"{trip},08:{n}0:00,08:{n}0:00,{stop},{n}\n" for trip, stops in trips for n, stop in enumerate(stops))
    return "trip_id,arrival_time,departure_time,stop_id,stop_sequence\n" + "".join(rows)


def test_an_express_may_follow_two_stopping_lines(tmp_path):
    instance = load(write(tmp_path, GTFS, stop_times=timetable(("up", "ABC"), ("night", "CD"), ("fast", "DA"))))
    assert set(links(instance)) == {"AB", "BC", "CD"} and lines(instance)["IC"] == ("ABCD", 1)


def test_a_ring_keeps_all_its_links(tmp_path):
    stops = "stop_id,stop_lat,stop_lon\nA,0,0\nB,0,0.1\nC,0.1,0.1\nD,0.1,0\n"
    instance = load(write(tmp_path, GTFS, stops=stops, stop_times=timetable(("up", "ABCDA"))))
    assert set(links(instance)) == {"AB", "BC", "CD", "AD"}
    assert {path for path, _ in lines(instance).values()} == {"ABCD", "AD"}


def test_calls_without_times_and_lengths_in_metres(tmp_path):
    calls = (
        "trip_id,arrival_time,departure_time,stop_id,stop_sequence,shape_dist_traveled\n"
        "up,08:00:00,08:00:00,A,1,0\nup,,,B1,2,12000\nup,08:18:00,08:18:00,C,3,25500\n"
    )
    instance = load(write(tmp_path, GTFS, stop_times=calls))
    assert links(instance) == {"AB": 9, "BC": 9} and instance.link_km.tolist() == [12, 13.5]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"stops": None}, "has no stops.txt"),
        ({"routes": "route_id,route_type\nr1,3\n"}, "has no rail routes"),
        ({"stop_times": timetable(("up", "AQ"))}, "stop_times.txt, row 3: the stop 'Q' is not in stops.txt"),
        ({"stop_times": GTFS["stop_times.txt"].replace("24:02", "00:02")}, "row 8: the time runs backwards"),
        ({"frequencies": GTFS["frequencies.txt"].replace("1800", "0")}, "frequencies.txt, row 2: headway_secs"),
    ],
)
def test_a_mistake_is_named_with_its_place(tmp_path, changes, message):
    assert message in refusal(load, write(tmp_path, GTFS, **changes))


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
