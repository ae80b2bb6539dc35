import json
from functools import cache

import pytest

from railplan import load, load_result
from railplan.cli import main
from tests.networks import shared


@cache
def read(name):
    return load(shared(f"data/gtfs/{name}.zip"))


@pytest.mark.parametrize("name", ["caltrain-2018", "caltrain-2023", "germany-2019", "new-york", "nj-transit"])
def test_nine_trips_in_ten_keep_their_time(name):
    assert read(name).fit.share >= 0.9 and read(name).tracks.is_connected()


@pytest.mark.parametrize("name", ["caltrain-2018", "caltrain-2023"])
def test_caltrain_is_one_line_of_track(name):
    assert (read(name).size, len(read(name).links), read(name).tracks.maxdegree()) == (29, 28, 2)


def test_caltrains_bullets_are_express_lines():
    lines = read("caltrain-2018").baseline.lines
    bullets = [line for line in lines if line.id.startswith("Bullet")]
    assert bullets and all(line.service == "express" and len(line.passes) > len(line.calls) for line in bullets)
    assert sum(line.frequency for line in lines) == 47  # for 93 runs


def test_germany_keeps_its_high_speed_lines():
    germany = read("germany-2019")
    for ends, most in {("Hannover Hbf", "Göttingen"): 42, ("Stuttgart Hbf", "Mannheim Hbf"): 42}.items():
        assert germany.minutes(tuple(map(germany.index, ends))) <= most


def test_from_barts_published_files_to_a_better_plan(tmp_path, capsys, monkeypatch):
    folder = shared("data/bart-published")
    monkeypatch.chdir(tmp_path)

    def run(command, *more):
        flags = ["--demand", folder / "Ridership_201806.xlsx", "--sheet", "weekday", "--codes", folder / "codes.csv"]
        flags += ["--set", "profile=metro", "--set", "trains.single.seats=600", "--json"]
        assert main([command, str(folder / "gtfs.zip"), *more, *map(str, flags)]) == 0
        return json.loads(capsys.readouterr().out)

    found = run("check", "--write-rules", "rules.toml")
    assert (found["stations"], found["links"], round(found["passengers"])) == (48, 49, 418_416)
    assert found["timetable"]["share_within_10_percent"] >= 0.9
    today = run("evaluate", "baseline", "--config", "rules.toml", "--out", "today")
    search = ["--start", "baseline", "--iterations", "2000", "--workers", "1", "--seed", "1"]
    better = run("solve", "--config", "rules.toml", "--out", "better", *search)
    assert today["feasible"] and better["feasible"] and better["profit"] > today["profit"]
    instance = load_result("better").instance
    richmond, embarcadero = instance.index("RICH"), instance.index("EMBR")
    assert instance.demand[richmond, embarcadero] == pytest.approx(530.52, abs=0.01)  # and 424.62 come back
    assert "Changes from" in (tmp_path / "better/report.html").read_text("utf-8")
