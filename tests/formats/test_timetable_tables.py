"""A timetable in a workbook and in CSV tables, and what every export says of an infeasible one."""

import subprocess
import sys
from datetime import time

import openpyxl
import pytest
from attrs import evolve

import railplan
from railplan import Line, export, load
from railplan.formats.timetable_file import read_timetable_file
from tests.formats.samples import assert_same
from tests.formats.timetables import day, fork, three_lines, timetabled


def printed(result, folder):
    sheet = openpyxl.load_workbook(export(result, folder / "plan.xlsx"))["timetable to print"]
    return sheet, [[cell for cell in row if cell is not None] for row in sheet.values]


@pytest.mark.parametrize(("target", "table"), [("tables", "tables/timetable.csv"), ("plan.xlsx", "plan.xlsx")])
@pytest.mark.parametrize("make", [three_lines, day])
def test_an_export_reads_back_with_its_tracks_and_its_timetable(tmp_path, target, table, make):
    result = make()
    read = load(export(result, tmp_path / target))
    assert (read.stations, read.links) == (result.instance.stations, result.instance.links)
    assert read_timetable_file(tmp_path / table, read, read.baseline).trains == result.timetable.trains


@pytest.mark.parametrize("target", ["tables", "plan.xlsx"])
def test_the_timetables_parameters_are_kept(tmp_path, target):
    result = three_lines(timetable={"step_min": 0.5, "symmetric": True, "max_hold_min": 4})
    assert_same(load(export(result, tmp_path / target)), result.instance)


def test_the_printed_timetable_has_stations_down_and_trains_across(tmp_path):
    sheet, rows = printed(three_lines(), tmp_path)
    assert rows[0] == ["R: A – C"]
    assert [row[:4] for row in rows[1:4]] == [
        ["A", "dep", time(6, 5), time(6, 35)],
        ["B", "dep", time(6, 16), time(6, 46)],
        ["C", "arr", time(6, 36), time(7, 6)],
    ]
    express = rows.index(["X: A – C"])
    assert rows[express + 1 : express + 3] == [["A", "dep", time(7, 10), time(9, 10)], ["B", "|", "|"]]
    assert [rows[page.id] for page in sheet.row_breaks.brk] == [["S: B – D"], ["X: A – C"]]
    assert sheet.sheet_properties.pageSetUpPr.fitToPage and sheet.page_setup.fitToHeight == 0


def test_a_day_is_printed_by_line_and_period(tmp_path):
    _, rows = printed(day(), tmp_path)
    titles = [row[0] for row in rows if len(row) == 1]
    assert titles[::2] == ["R: A – C, peak", "R: A – C, late", "S: B – D, peak"]
    assert rows[rows.index(["R: A – C, late"]) + 1] == ["A", "dep", time(9, 5), time(10, 5)]


def test_many_trains_go_on_below_with_their_seconds_and_names_stay_text(tmp_path):
    instance = fork(timetable={"step_min": 0.5}, dwell_min=2)
    instance = evolve(instance, stations=tuple(evolve(one, name=f"={one.id}1") for one in instance.stations))
    sheet, rows = printed(timetabled(instance, [Line((0, 1, 2), {"single": 16}, "=R")], {"=R": (0.5, 0)}), tmp_path)
    assert [row[:3] for row in rows[2:4]] == [["=B1", "arr", time(6, 10, 30)], ["=B1", "dep", time(6, 12, 30)]]
    assert [len(row) - 2 for row in rows if row[:2] == ["=A1", "dep"]] == [12, 4]
    assert {cell.data_type for cell in sheet["A"] if cell.value} == {"s"} and sheet["C2"].number_format == "hh:mm:ss"


@pytest.fixture(scope="module")
def infeasible():
    """A train each way takes 20 minutes on the single track, and the peak has one every 15."""
    line = Line((1, 3), id="S").with_periods({"peak": {"single": 8}, "late": {"single": 2}})
    plan = railplan.Plan([day().plan.lines[0], line])
    result = railplan.evaluate(day().instance, plan, overrides={"polish": False})
    return railplan.find_timetable(result, iterations=200, workers=1)


@pytest.mark.parametrize("format", ["csv", "xlsx", "gtfs", "lintim", "netzgrafik"])
def test_an_export_says_that_its_timetable_is_infeasible(tmp_path, infeasible, format):
    for period, is_told in ((None, True), ("peak", True), ("late", False)):
        notices = []
        export(infeasible, tmp_path / str(period), format, period=period, notify=notices.append)
        assert any("timetable is infeasible" in notice for notice in notices) == is_told


def test_an_export_without_a_timetable_imports_nothing_of_timetables(tmp_path):
    script = """
import sys, railplan
result = railplan.load_result("result")
for format in ("csv", "xlsx", "gtfs", "lintim", "netzgrafik"):
    railplan.export(result, format, format)
print([name for name in sys.modules if name.startswith("railplan.timetable")])
"""
    railplan.evaluate("regional", "baseline").save(tmp_path / "result", report=False)
    assert subprocess.check_output([sys.executable, "-c", script], cwd=tmp_path, text=True).strip() == "[]"
