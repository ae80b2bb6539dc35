"""Ranks, services and passes in every kind of file."""

import csv
import json
import tomllib
from pathlib import Path

import numpy as np
import pytest
from attrs import evolve

import railplan
from railplan import Line, Parameters, Plan, export, load, load_plan, load_result
from railplan.formats.loading import convert
from tests.formats.samples import NATIVE, assert_same, refusal, write

EVERY_KEY = """
period_min = 600
wait_share = 0.25
turnaround_min = 7.5
both_ways = true
demand_scale = 1.5
fare_base = 2
fare_per_km = 0.125
currency = "€"
max_transfers = "unlimited"
trains.unit = { seats = 200, cost_per_km = 9, cost_per_hour = 250, cost_per_set = 1500 }
trains."class 4.5" = { seats = 400, fixed_cost = 3 }
services.local = {}
services.express = { may_call = 2, pass_saves_min = 2, speed_kmh = 160, trains = ["unit"], frequencies = [2, 10] }
services."semi.fast" = { must_call = [] }
services.listed = { must_call = ["007"] }
"""
IDS = ["=1+1", 'a "b", c', "'=x", "007", "@a;b", "(x)"]
FIXTURE = Path(__file__).parent / "fixtures" / "format-2"


@pytest.fixture(scope="module")
def result():
    """Six stations in a row, with awkward ids."""
    stations = tuple(
        railplan.Station(one, lat=50 + n / 10, lon=8, rank=2 if n in (0, 3, 5) else 1) for n, one in enumerate(IDS)
    )
    links = tuple(railplan.Link(n, n + 1, 20 + n, 9) for n in range(5))
    instance = railplan.Instance(stations, links, 10 - 10 * np.eye(6), Parameters().updated(tomllib.loads(EVERY_KEY)))
    lines = [
        Line(range(6), {"unit": 3, "class 4.5": 1}, "R", "local"),
        Line(range(6), {"unit": 10}, "X", "express", {1, 2, 4}),
        Line(range(4), {"unit": 2}, "S", "semi.fast", {2}),
    ]
    return railplan.evaluate(instance, Plan(lines))


@pytest.fixture(scope="module")
def regional():
    return load("regional")


@pytest.mark.parametrize("name", ["tables", "book.xlsx"])
def test_an_export_reads_back_whole(tmp_path, result, name):
    read = load(export(result, tmp_path / name))
    assert_same(read, result.instance)
    assert read.baseline == result.plan
    assert load(convert(read, tmp_path / "again")).passengers == 30 * 10 * 1.5


def test_a_result_reads_back_whole(tmp_path, result):
    read = load_result(result.save(tmp_path))
    assert json.loads((tmp_path / "plan.json").read_text())["format"] == 2
    assert_same(read.instance, result.instance)
    assert (read.plan, read.figures) == (result.plan, result.figures)
    assert load(tmp_path, parameters={"demand_scale": 2}).passengers == 30 * 10 * 2


def test_a_stored_result_of_format_2_opens():
    read = load_result(FIXTURE)
    express = read.plan.lines[-1]
    assert (express.service, len(express.calls), express.frequency) == ("express", 3, 2)
    assert read.instance.passengers == 2 * read.instance.given_demand.sum()
    assert read.profit == pytest.approx(json.loads((FIXTURE / "plan.json").read_text())["profit"])


def test_defaults_that_are_spelt_out_keep_format_1(tmp_path):
    spelt = {"wait_share": 0, "profile": "paper", "services": {"local": {"may_call": "all"}}}
    instance = load(write(tmp_path / "net", NATIVE), parameters=spelt)
    railplan.evaluate(instance, [["007", "OL", "NA"]], overrides={"polish": False}).save(tmp_path / "out")
    assert json.loads((tmp_path / "out/plan.json").read_text())["format"] == 1
    assert "rank" not in (convert(instance, tmp_path / "copy") / "stations.csv").read_text()


def test_tables_and_maps_have_calls_and_frequencies(tmp_path, result):
    with (export(result, tmp_path / "tables") / "line_figures.csv").open(encoding="utf-8-sig") as file:
        row = list(csv.DictReader(file))[1]
    assert (row["service"], row["frequency"], row["headway_min"]) == ("express", "10", "60")
    assert float(row["time_min"]) == 5 * 9 + 3 - 3 * 2  # one dwell, three passes
    features = [f["properties"] for f in json.loads(export(result, tmp_path / "map.geojson").read_text())["features"]]
    assert next(f for f in features if f.get("line") == "X")["calls"] == [IDS[0], IDS[3], IDS[5]]
    assert next(f for f in features if f.get("id") == IDS[2])["lines"] == ["R"]


def test_a_sheet_of_parameters_as_people_type_it(tmp_path):
    sheet = (
        "Key;Value\nProfile;Regional\nboth_ways;no\nwait_share;0,5\nservices.local;\nservices.IC.may_call;007, Genève\n"
        "services.IC.must_call;none\nservices.IC.frequencies;1,2\nservices.IC.trains;double\nservices.RE.may_call;2\n"
    )
    own = load(write(tmp_path, NATIVE | {"parameters.csv": sheet})).parameters
    assert (own.profile, own.both_ways, own.wait_share) == ("regional", False, 0.5)
    assert own.to_table()["services"] == {
        "local": {},
        "IC": {"may_call": ["007", "Genève"], "must_call": [], "trains": ["double"], "frequencies": [1, 2]},
        "RE": {"may_call": 2},
    }


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("parameters.csv", "key,value\nservices.x.may_cal,2\n", "row 2: Unknown key 'may_cal'"),
        ("parameters.csv", "key,value\nservices.x.must_call,\n", "row 2: the value of 'services.x.must_call' is miss"),
        ("parameters.csv", "key,value\nboth_ways,perhaps\n", "row 2: both_ways must be true or false"),
        ("parameters.csv", "key,value\nservices.x.frequencies,1.5\n", "row 2: services.x.frequencies must be a list"),
        ("parameters.toml", 'services.x.may_call = ["Bern"]', "services.x: Unknown station 'Bern'"),
        ("stations.csv", "id,rank\n007,2\nNA,1.5\nOL,\n", "row 3: rank is '1.5'"),
    ],
)
def test_a_mistake_is_named(tmp_path, name, text, message):
    assert message in refusal(load, write(tmp_path, NATIVE | {name: text}))


def typed(tmp_path, instance, text):
    (tmp_path / "plan.txt").write_text(text)
    return load_plan(tmp_path / "plan.txt", instance).lines


@pytest.mark.parametrize(
    "text",
    [
        "X: WES - SAL - ELM - MIL (express, 9 single)",
        "X: Westhaven - (Saltmarsh) - (Elmstead) - Millbrook (9 single, Express)",
        "X: WES [SAL] ELM MIL [service=express; single=9]",
        "line,service,trains,stations\nX,express,9 single,WES-SAL-ELM-MIL",
        'line,stations,single,service,passes\nX,WES > SAL > ELM > MIL,9,express,"SAL, ELM"',
        "line,service,single,edge_source,edge_target\nX,express,9,WES,SAL\nX,,,MIL,ELM\nX,express,9,ELM,Saltmarsh",
        "route,order,station,service,single\nX,2,SAL,express,9\n,1,WES\n,10,MIL\n,3,ELM",
        '{"lines": [{"id": "X", "service": "express", "stations": ["WES", "SAL", "ELM", "MIL"], '
        '"trains": {"single": 9}}]}',
    ],
)
def test_ways_to_type_an_express(tmp_path, regional, text):
    assert typed(tmp_path, regional, text) == (Line(range(4), {"single": 9}, "X", "express", {1, 2}),)


def test_todays_lines_may_be_typed_as_any_plan(tmp_path, regional):
    folder = convert(regional, tmp_path)
    (folder / "lines.csv").write_text("X: WES - SAL - ELM - MIL (express, 9 single)\n")
    assert load(folder).baseline.lines[0].calls == (0, 3)


def test_brackets_choose_the_passes_where_the_service_leaves_them_open(tmp_path, regional):
    instance = regional.with_parameters({"services.semi.must_call": 2})
    assert typed(tmp_path, instance, "WES - (SAL) - ELM - MIL (semi)") == (Line(range(4), None, None, "semi", {1}),)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("WES - SAL - ELM - MIL (expres)", "Did you mean 'express'?"),
        ("WES - (SAL) - ELM - MIL", "row 1: Line 1 is not valid: it passes Saltmarsh, where the service 'local' must"),
        ("WES - SAL - ELM (express)", "it calls at Elmstead, where the service 'express' may not call"),
        ("WES - SAL (local, express)", "a line has one service"),
        ("line,from,to\nL,OAK,MIL\nL,MIL,ELM\nL,MIL,BIR", "row 2: the line's links branch at 'MIL'"),
        ("line,from,to\nL,WES,SAL\nL,ELM,MIL", "do not form one path"),
        ("line,from,to,single\nL,WES,SAL,9\nL,SAL,ELM,18", "the line's rows differ in 'single'"),
        (
            '{"lines": [{"service": "express", "stations": ["WES", "SAL", "ELM", "MIL"], "passes": ["SAL"]}]}',
            "it calls at Elmstead",
        ),
    ],
)
def test_a_faulty_line_is_named(tmp_path, regional, text, message):
    assert message in refusal(typed, tmp_path, regional, text)


def test_an_instances_own_links_and_stations_make_it_again(result):
    own = evolve(result.instance, links=(railplan.Link(0, 1, time_min=4), *result.instance.links[1:]))
    again = railplan.from_tables(own.links, own.given_demand, own.stations, parameters=own.parameters.to_table())
    assert_same(again, own)
    shortcut = railplan.from_tables([*own.links, (IDS[0], IDS[5], 30, 12)], own.given_demand, own.stations)
    assert shortcut.links == (*own.links, railplan.Link(0, 5, 30, 12))
    assert "`stations` has 0" in refusal(railplan.from_tables, own.links, own.given_demand)
