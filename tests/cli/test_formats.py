import json

import pytest

from railplan.cli import main
from tests.formats.samples import GTFS, NATIVE, write


@pytest.fixture(autouse=True)
def in_scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_check_lists_all_problems_and_then_what_was_understood(tmp_path, capsys):
    links = "from,to,time_min\n007,OL,30\nOL,NA,40\nOL,Bern,5\nNA,007,-2\n"
    demand = "origin,destination,passengers\n007,NA,100\nNA,007,50\nOL,NA,many\n"
    write(tmp_path / "net", NATIVE | {"parameters.toml": "sped_kmh = 90"}, links=links, demand=demand)
    assert main(["check", "net"]) == 2
    text = capsys.readouterr().out
    parts = ["4 problems", "links.csv, row 4", "links.csv, row 5", "parameters.toml, row 1", "demand.csv, row 4"]
    places = [text.index(part) for part in [*parts, "3 stations", "2 two-way links", "Demand of 150 trips"]]
    assert places == sorted(places)


def checked(capsys, *arguments):
    assert main(["check", *arguments, "--json"]) == 0
    return json.loads(capsys.readouterr().out)


def test_check_warns_when_the_default_economics_do_not_fit(tmp_path, capsys):
    assert checked(capsys, "china-35-1")["warnings"] == []
    write(
        tmp_path / "tram", {"links.csv": "from,to,km,min\nA,B,1,2\nB,C,1,2\n", "demand.csv": "from,to,trips\nA,C,90\n"}
    )
    found = checked(capsys, "tram")
    assert (found["stations"], found["passengers"]) == (3, 180)
    for warning, words in zip(found["warnings"], ["every plan makes a loss", "transfer_min", "dwell_min"], strict=True):
        assert words in warning
    fitting = ["--set", "time_value=60", "--set", "transfer_min=4", "--set", "dwell_min=0.5"]
    assert checked(capsys, "tram", *fitting)["warnings"] == []


def test_names_stay_text_in_the_console(tmp_path, capsys):
    links = "from,to,km,min\n[bold],<b>\x1b[2J,900,1\n"
    write(tmp_path / "net", {"links.csv": links, "demand.csv": "from,to,trips\n"})
    main(["check", "net"])
    assert "[bold] – <b>\\x1b[2J" in capsys.readouterr().out


def test_from_a_feed_and_a_typed_plan_to_exports(tmp_path, capsys):
    write(tmp_path / "feed", GTFS)
    write(tmp_path, {"od.csv": "from;to;trips\nAlt;Dorf;1,200\n", "plan.txt": "Alt - Berg - Celle\nCelle - Dorf\n"})
    assert main(["convert", "feed", "net", "--demand", "od.csv"]) == 2
    assert main(["convert", "feed", "net", "--demand", "od.csv", "--decimal", "point", "--set", "transfer_min=5"]) == 0
    assert main(["evaluate", "net", "plan.txt", "--out", "typed", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["mean_travel_time"] == 10 + 1 + 8 + 5 + 12
    assert main(["solve", "net", "--start", "plan.txt", "--iterations", "200", "--workers", "1", "--out", "best"]) == 0
    capsys.readouterr()
    for target, *flags in (["a.xlsx"], ["a.zip", "--set", "start_date=2030-01-01"], ["b", "--to", "lintim"], ["c"]):
        assert main(["export", "best", target, *flags]) == 0
        assert checked(capsys, target)["baseline_lines"] == 1
