import csv
import json
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from attrs import evolve

import railplan
from railplan import load, load_result
from railplan.formats.result_folder import check_writable, stored_routes
from tests.formats.samples import assert_same, odd_result, refusal, write
from tests.networks import network, plan_of, shared

STORED = Path(__file__).parent / "fixtures" / "format-1"


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.mark.parametrize("seed", range(6))
def test_saving_and_loading_changes_nothing(tmp_path, seed):
    result = odd_result(seed)
    read = load_result(result.save(tmp_path / "out", report=False))
    assert_same(read.instance, result.instance)
    assert_same(load(tmp_path / "out"), result.instance)
    assert (read.plan, list(read.routes), read.summary()) == (result.plan, list(result.routes), result.summary())


def test_a_search_and_its_breaches_are_kept(tmp_path):
    instance = network({"AB": 10, "BC": 10, "BD": 10}, {"AC": 900, "AD": 100})
    solved = railplan.solve(instance, iterations=100, workers=1)
    read = load_result(solved.save(tmp_path, report=False))
    assert (read.run, read.upper_bound) == (solved.run, solved.upper_bound)
    short = railplan.evaluate(instance, plan_of(instance, ("ABC", {"single": 1})))
    assert len(short.breaches) > 1 and load_result(short.save(tmp_path, report=False)).breaches == short.breaches


def test_the_independent_check_accepts_ids_that_look_like_formulas(tmp_path):
    tool, ids = shared("tools/check_plan.py"), ["=1+1", 'a, "b"', "北京"]
    tables = {
        "stations": [["id"], *zip(ids)],
        "links": [["from", "to", "time_min"], [*ids[:2], 10], [*ids[1:], 20]],
        "demand": [["origin", "destination", "passengers"], [*ids[::2], 100 / 3]],
    }
    for name, rows in tables.items():
        with (tmp_path / f"{name}.csv").open("w", encoding="utf-8", newline="") as file:
            csv.writer(file).writerows(rows)
    instance = load(tmp_path)
    result = railplan.evaluate(instance, railplan.load_plan([{"id": "=L", "stations": ids[:2]}, ids[1:]], instance))
    checked = subprocess.check_output([sys.executable, tool, tmp_path, result.save(tmp_path / "out", report=False)])
    assert json.loads(checked)["profit"] == pytest.approx(result.profit)


def test_a_result_in_format_1_still_loads():
    result = load_result(STORED)
    # One double train on 281 + 304 km. 600 passengers ride 26 + 3 + 58 min, and 100 ride 26 min.
    assert result.profit == 2.5 * (600 * 87 + 100 * 26) - (15_000 + 150 * 585)
    assert result.plan.lines[0].trains == {"double": 1} and result.run.seed == 1


def test_a_newer_or_edited_result_is_refused(tmp_path):
    path = shutil.copytree(STORED, tmp_path / "copy") / "plan.json"
    text = path.read_text()
    path.write_text(text.replace('"format": 1', '"format": 99'))
    assert "plan.json is in format 99, and this railplan reads format" in refusal(load_result, path.parent)
    path.write_text(text.replace('{"double": 1}', '{"double": 2}'))
    assert "run `railplan evaluate` on it" in refusal(load_result, path.parent)


def test_stored_routes_are_used_only_while_they_hold():
    result = load_result(STORED)
    assert list(stored_routes(STORED, result.instance, result.plan)) == list(result.routes)
    assert stored_routes(STORED, evolve(result.instance, demand=result.instance.demand * 2), result.plan) is None


@pytest.fixture
def earlier(tmp_path):
    return write(shutil.copytree(STORED, tmp_path / "out"), {"report.html": "old", "notes.txt": "mine"})


def test_a_failed_report_leaves_the_earlier_result(earlier, monkeypatch):
    before, result = contents(earlier), odd_result(0)
    monkeypatch.setattr("railplan.views.report.render_report", lambda result: 1 / 0)
    for folder in (earlier, earlier.parent / "new"):
        with pytest.raises(ZeroDivisionError):
            result.save(folder)
    assert contents(earlier) == before and list(earlier.parent.iterdir()) == [earlier]


def before_routes_are_replaced(monkeypatch, action):
    replace = Path.replace
    monkeypatch.setattr(Path, "replace", lambda old, new: (old.name == "routes.csv" and action(), replace(old, new)))


def test_a_failure_between_two_files_is_undone(earlier, monkeypatch):
    before, result = contents(earlier), odd_result(0)
    before_routes_are_replaced(monkeypatch, (earlier / "absent").read_text)
    with pytest.raises(FileNotFoundError):
        result.save(earlier, report=False)
    assert contents(earlier) == before


def test_an_interrupt_waits_for_the_last_file(earlier, monkeypatch):
    result = odd_result(0)
    before_routes_are_replaced(monkeypatch, lambda: signal.raise_signal(signal.SIGINT))
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    with pytest.raises(KeyboardInterrupt):
        result.save(earlier, report=False)
    signal.signal(signal.SIGINT, previous)
    assert load_result(earlier).plan == result.plan
    assert set(contents(earlier)) == {"plan.json", "routes.csv", "instance.json", "notes.txt"}


def test_a_folder_that_cannot_be_written_is_told_early(earlier):
    assert "notes.txt is a file" in refusal(check_writable, earlier / "notes.txt" / "out")
    check_writable(earlier / "a" / "b")
    assert not (earlier / "a").exists()
