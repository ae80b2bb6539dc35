"""The commands that read a stored result: report, route and diff."""

import json

import pytest

from railplan.cli import main
from tests.results import AWKWARD_NAMES, fork_result


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    fork_result().save("old", report=False)
    fork_result("ABD", "BCE").save("new", report=False)

    def command(line, status=0):
        assert main(line.split()) == status
        out, err = capsys.readouterr()
        return " ".join((err if status else out).split())

    return command


def test_route_shows_legs_transfers_and_the_ideal(run):
    text = run("route old A D")
    assert "80 min, 27 min (50.9%) beyond the ideal of 53 min. 100 passengers a day." in text
    assert text.endswith("L1 A – B 10 change at B 30 L2 B – D 40")
    assert json.loads(run("route old C A --json"))["routes"] == [
        {"passengers": 300, "transfers": 0, "legs": [{"line": "L1", "stations": ["C", "B", "A"], "minutes": 33}]}
    ]


def test_route_without_stations_ranks_pairs_and_stations(run):
    text = run("route old")
    assert "A – D 200 80 53 90.0" in text
    assert "B 340 77.3% 2" in text
    assert json.loads(run("route old --json"))["transfer_stations"][0]["station"] == "B"


def test_diff_takes_a_folder_or_a_typed_plan(run, tmp_path):
    text = run("diff old new")
    assert "Cost 84,000 73,500 -10,500 -12.5% better" in text
    assert "Pairs that lose time: 1, with 600 passengers" in text
    (tmp_path / "typed.txt").write_text("A, B, C\nB, D\nC, E\n")
    assert json.loads(run("diff typed.txt new --json")) == json.loads(run("diff old new --json"))


def test_report_writes_into_the_folder_or_elsewhere(run, tmp_path):
    run("report new")
    assert "Changes from" not in (tmp_path / "new/report.html").read_text("utf-8")
    run("report new --baseline old --out sent.html")
    assert "Changes from old" in (tmp_path / "sent.html").read_text("utf-8")


@pytest.mark.parametrize("line", ["route odd D E", "route odd", "diff old odd"])
def test_names_stay_text(run, line):
    fork_result("AB", "BD", "BCE", names=AWKWARD_NAMES).save("odd", report=False)
    text = run(line)
    assert AWKWARD_NAMES[1] in text
    assert "\x1b" not in text


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("route old A", "Give a destination"),
        ("route old A A", "two different stations"),
        ("route old A Zed", "Unknown station 'Zed'"),
        ("report nowhere", "nowhere is no result"),
        ("report old --out new", "new is a folder"),
        ("report old --out old/plan.json", "ends in .html"),
        ("diff new", "Name a plan"),
        ("diff missing.txt new", "missing.txt"),
    ],
)
def test_mistakes_exit_2(run, line, message):
    assert message in run(line, status=2)
