import csv
import json

import openpyxl
import pytest
from attrs import evolve

import railplan
from railplan import convert, export, load, load_plan
from railplan.formats.spreadsheet import guard, unguard
from tests.formats.samples import ODD_NAMES, assert_same, odd_instance, odd_result, refusal
from tests.networks import network, plan_of


@pytest.mark.parametrize("seed", range(20))
def test_converting_changes_nothing(tmp_path, seed):
    instance = odd_instance(seed)
    instance = evolve(
        instance, stations=tuple(evolve(s, terminal=bool((seed + n) % 5)) for n, s in enumerate(instance.stations))
    )
    assert_same(load(convert(instance, tmp_path / "native")), instance)


@pytest.mark.parametrize("name", ["tables", "book.xlsx"])
@pytest.mark.parametrize("seed", range(6))
def test_an_export_reads_back_as_the_instance_and_the_plan(tmp_path, seed, name):
    result = odd_result(seed)
    read = load(export(result, tmp_path / name))
    assert_same(read, result.instance)
    assert read.baseline == load_plan(tmp_path / name, read) == result.plan


@pytest.mark.parametrize("text", [*ODD_NAMES, "+a", "\t=1", "''@", "'a", "-1+1"])
def test_guarding_is_undone_exactly(text):
    assert unguard(guard(text)) == text
    assert guard(text) == "-5" or guard(text).lstrip()[0] not in "=+-@"


def test_names_stay_text_in_spreadsheets(tmp_path):
    result = odd_result(2)
    cells = [
        cell for sheet in openpyxl.load_workbook(export(result, tmp_path / "a.xlsx")) for row in sheet for cell in row
    ]
    assert {cell.data_type for cell in cells if str(cell.value).startswith("=")} == {"s"}
    texts = [path.read_text("utf-8-sig") for path in export(result, tmp_path / "tables").glob("*.csv")]
    cells = [cell for text in texts for row in csv.reader(text.splitlines()) for cell in row]
    assert any(cell.startswith("'=") for cell in cells) and not any(cell.startswith(("=", "@")) for cell in cells)


@pytest.fixture
def result():
    instance = network({"AB": 10, "CB": 20}, {})
    stations = tuple(evolve(station, lat=50 + n, lon=8) for n, station in enumerate(instance.stations))
    instance = evolve(instance, stations=stations, demand=[[0, 30, 600], [0, 0, 0], [5, 0, 0]])
    return railplan.evaluate(instance, plan_of(instance, ("ABC", {"double": 1})))


def test_loads_keep_their_direction(tmp_path, result):
    folder = export(result, tmp_path / "tables")
    assert (folder / "line_loads.csv").read_text().split()[1:] == [
        "L1,A,B,630,1000",
        "L1,B,C,600,1000",
        "L1,C,B,5,1000",
        "L1,B,A,5,1000",
    ]
    assert (folder / "link_loads.csv").read_text().split()[1:] == ["A,B,50,1,1000,630,5", "C,B,100,1,1000,5,600"]


def test_geojson(tmp_path, result):
    features = json.loads(export(result, tmp_path / "plan.geojson").read_text())["features"]
    assert [feature["properties"]["kind"] for feature in features] == ["link"] * 2 + ["line"] + ["station"] * 3
    assert features[2]["geometry"] == {"type": "LineString", "coordinates": [[8, 50], [8, 51], [8, 52]]}
    assert features[2]["properties"]["peak_load"] == 630


def test_nothing_is_replaced_unasked(tmp_path, result):
    (tmp_path / "links.csv").write_text("mine")
    assert "--force" in refusal(export, result, tmp_path, "csv") and "--force" in refusal(
        convert, "china-26-1", tmp_path
    )
    assert "does not tell the format" in refusal(export, result, tmp_path / "plan.pdf")
    assert (tmp_path / "links.csv").read_text() == "mine"
    assert load(export(result, tmp_path, "csv", force=True)).baseline == result.plan
    assert load(convert("china-26-1", tmp_path, force=True)).baseline is None
