"""Timetables on disk and on the command line."""

import json
import signal
import subprocess
import sys
import time

import openpyxl
import pytest
from attrs import evolve

import railplan
from railplan import InputError
from railplan.cli import main
from tests.networks import shared
from tests.timetable.railways import fork, railway, timetabled, told, typed
from tests.timetable.test_model import FORK

QUICK = ["--iterations", "2000", "--workers", "1"]


@pytest.fixture
def lines(tmp_path):
    return str(fork().save(tmp_path / "lines", report=False))


def test_the_command_writes_a_result_that_evaluate_scores_alike(tmp_path, lines, capsys):
    out, instance = str(tmp_path / "out"), str(railplan.convert(fork().instance, tmp_path / "net"))
    assert main(["timetable", lines, "--out", out, "--json", *QUICK]) == 0
    found = json.loads(capsys.readouterr().out)
    assert found["profit"] == fork().profit
    assert (
        (tmp_path / "out" / "timetable.csv")
        .read_text()
        .startswith("line,direction,station,arrival,departure\nL1,out,A,,")
    )
    assert main(["evaluate", instance, out, "--out", str(tmp_path / "again"), "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["timetable"] == found["timetable"]
    assert main(["evaluate", instance, out, "--out", out, "--no-timetable"]) == 0
    assert not (tmp_path / "out" / "timetable.csv").exists()


@pytest.mark.parametrize("command", ["route {} A C", "diff {0} {0}", "scenarios net {} more.toml --out study"])
def test_a_command_that_scores_only_lines_says_so(tmp_path, monkeypatch, lines, capsys, command):
    monkeypatch.chdir(tmp_path)
    railplan.convert(fork().instance, "net")
    (tmp_path / "more.toml").write_text("[scenarios.more]\ndemand_factor = 1.1")
    timetabled(fork(), iterations=100).save("timed", report=False)
    for folder, notices in (("lines", 0), ("timed", 1)):
        assert main(command.format(folder).split()) == 0
        assert capsys.readouterr().err.count("They do not use") == notices


def test_without_a_timetable_the_nearest_is_written_and_the_status_is_3(tmp_path, lines, capsys):
    assert main(["timetable", lines, "--out", str(tmp_path / "out"), "--set", "timetable.headway_min=40", *QUICK]) == 3
    assert "Line L1 runs every 30 min, but trains must be 40 min apart" in capsys.readouterr().out
    stored = railplan.load_result(tmp_path / "out")
    assert not stored.feasible and stored.timetable.periods[""].faults
    assert timetabled(stored, overrides={"timetable.headway_min": 3}).feasible


def test_a_fleet_that_is_too_small_is_not_blamed_on_the_railways_files(tmp_path, lines, capsys):
    assert main(["timetable", lines, "--out", str(tmp_path / "out"), "--set", "constraints.max_fleet=1", *QUICK]) == 3
    assert "found no timetable that meets the limits and wishes" in capsys.readouterr().err


def test_a_users_own_timetable_is_not_replaced(tmp_path, lines, capsys):
    (tmp_path / "lines" / "timetable.csv").write_text("mine")
    assert main(["timetable", lines, "--out", lines, *QUICK]) == 2
    assert "would replace timetable.csv" in capsys.readouterr().err
    fork().save(lines, report=False)
    assert (tmp_path / "lines" / "timetable.csv").read_text() == "mine"


def test_an_edited_timetable_is_noticed(tmp_path):
    path = typed(tmp_path, fork(), FORK).save(tmp_path / "out", report=False) / "timetable.csv"
    path.write_text(path.read_text().replace("B,,15", "B,,16").replace("D,23", "D,24"))
    with pytest.raises(InputError, match="run `railplan evaluate`"):
        railplan.load_result(tmp_path / "out")


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("L2 out D", "L22 out D", r"row 8: the plan has no line 'L22' \(out\). Did you mean 'L2'"),
        ("L1 out B 10 11\n", "", r"row 3: line 'L1' \(out\) comes to B here, but the row has C"),
        ("L1 out C 23 -\n", "", "row 3: .* must go on to C"),
        ("B 10 11", "B ten 11", "row 3: arrival"),
        ("B 10 11", "B 06:10 06:11", "row 3: arrival is '06:10'. Write minutes"),
        ("L1 out A - 0", "L1 out A - -", "row 2: departure"),
        ("L1 out A", "L1 up A", "row 2: direction is 'up'"),
        ("L2 back B - 15\nL2 back D 23 -", "", r"no times for line 'L2' \(back\)"),
    ],
)
def test_a_faulty_file_is_refused_with_its_row(tmp_path, old, new, words):
    with pytest.raises(InputError, match=words):
        typed(tmp_path, fork(), FORK.replace(old, new))


def test_tracks_loops_and_parameters_survive_every_way_of_storing(tmp_path):
    folder = railplan.convert("regional-day", tmp_path / "net")
    (folder / "links.csv").write_text(
        (folder / "links.csv").read_text().replace("tracks", "tracks,headway (s)").replace(",8,2", ",8,double,90", 1)
    )
    (folder / "stations.csv").write_text(
        (folder / "stations.csv").read_text().replace("loop", "loop,change_min").replace(",2,1\n", ",2,1,4.5\n", 1)
    )
    instance = railplan.load(folder, parameters={"timetable.symmetric": True})
    assert (instance.links[0].headway_min, instance.links[-1].tracks) == (1.5, 1)
    assert (instance.stations[0].change_min, instance.stations[1].loop) == (4.5, False)
    result = railplan.evaluate(instance, "baseline")
    stored = railplan.load_result(result.save(tmp_path / "out", report=False)).instance
    for other in (
        stored,
        *map(railplan.load, (railplan.export(result, tmp_path / "a.xlsx"), railplan.convert(instance, tmp_path / "b"))),
    ):
        assert (other.links, other.stations) == (instance.links, instance.stations)
        assert other.parameters.timetable == instance.parameters.timetable


@pytest.mark.parametrize(
    ("row", "words"), [("A,B,5,0", "row 2: tracks is '0'"), ("A,B,5,1\nB,A,5,2", "tracks 2 here and 1 in row 2")]
)
def test_faulty_tracks_are_refused(tmp_path, row, words):
    (tmp_path / "links.csv").write_text(f"from,to,time_min,tracks\n{row}\n")
    (tmp_path / "demand.csv").write_text("origin,destination,passengers\nA,B,5\n")
    with pytest.raises(InputError, match=words):
        railplan.load(tmp_path)


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGKILL])
def test_a_stopped_run_leaves_its_timetable_or_a_checkpoint_to_go_on_from(tmp_path, lines, number):
    out = tmp_path / "out"
    command = [
        sys.executable,
        "-m",
        "railplan",
        "timetable",
        lines,
        "--out",
        str(out),
        "--time-limit",
        "600",
        "--workers",
        "2",
    ]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
        while not (out / "timetable-checkpoint.csv").exists() and process.poll() is None:
            time.sleep(0.05)
        process.send_signal(number)
    if number == signal.SIGINT:
        assert process.returncode == 0 and railplan.load_result(out).timetable.run.stopped_by == "interrupt"
        assert not (out / "timetable-checkpoint.csv").exists()
    else:
        kept = railplan.evaluate(fork().instance, fork().plan, timetable=out / "timetable-checkpoint.csv")
        assert timetabled(lines, start=out, iterations=0).timetable.figures == kept.timetable.figures


def test_nothing_of_timetables_is_imported_for_lines_alone(tmp_path):
    program = (
        "import sys; from railplan.cli import main;"
        "main('solve regional-day --iterations 50 --workers 1 --out a'.split()); main('export a a.zip'.split());"
        "main('evaluate regional-day a --out b'.split()); main('export a a.xlsx'.split());"
        "sys.exit(str([name for name in sys.modules if name.startswith('railplan.timetable')]))"
    )
    done = subprocess.run([sys.executable, "-c", program], cwd=tmp_path, capture_output=True, text=True)
    assert done.stderr.splitlines()[-1] == "[]" and (tmp_path / "a.xlsx").exists()


@pytest.mark.parametrize("symmetric", ["false", "true"])
def test_the_independent_checker_accepts_every_period(tmp_path, symmetric):
    checker, folder = shared("tools/check_timetable.py"), tmp_path / "net"
    railplan.convert("regional-day", folder, parameters={"timetable.symmetric": symmetric == "true"})
    result = timetabled(railplan.evaluate(folder, "baseline"))
    for name, period in result.timetable.periods.items():
        done = subprocess.run(
            [sys.executable, checker, folder, result.save(tmp_path / "out", report=False), name],
            capture_output=True,
            check=True,
        )
        for key, value in json.loads(done.stdout).items():
            assert getattr(period.figures, key) == pytest.approx(value)


def test_a_results_own_timetable_is_not_replaced_by_a_worse_one(tmp_path):
    good = timetabled(fork())
    folder = good.save(tmp_path, report=False)
    assert timetabled(folder, iterations=0).timetable.figures == good.timetable.figures


def test_the_printed_sheet_warns_of_conflicts(tmp_path):
    result = timetabled(railplan.evaluate("regional-day", "baseline"), iterations=0)
    sheet = openpyxl.load_workbook(railplan.export(result, tmp_path / "a.xlsx"))["timetable to print"]
    assert "infeasible" in sheet["A1"].value and "infeasible" in sheet.oddHeader.center.text


def test_check_counts_single_track_and_lines_may_be_typed_by_their_interval(tmp_path, capsys):
    folder = railplan.convert(fork(single="BC").instance, tmp_path / "net")
    (folder / "lines.csv").write_text("line,trains,stations\nP,every 30 min unit,A - B - C\n")
    assert main(["check", str(folder)]) == 0 and "1 link with single track" in capsys.readouterr().out
    assert railplan.load(folder).baseline.lines[0].trains == {"unit": 4}


@pytest.mark.parametrize("change", [{"timetable.step_min": 2}, {"dwell_min": 3}, {"timetable.max_hold_min": 0}, {}])
def test_a_start_from_other_parameters_keeps_the_rules_on_running_and_staying(tmp_path, change):
    rows = "L1 out A - 1, L1 out B 11 14, L1 out C 26 -, L1 back C - 7, L1 back B 19 20, L1 back A 30 -"
    start = typed(tmp_path, railway({"AB": 10, "BC": 12}, {"AC": 90}, ("ABC", 30)), rows.replace(", ", "\n"))
    result = timetabled(evolve(start, timetable=None), start=start, iterations=0, overrides=change)
    assert result.feasible, told(result)
    assert (result.timetable.trains == start.timetable.trains) == (not change)


def test_a_start_names_the_lines_that_it_lacks_and_refuses_times_that_it_cannot_read(tmp_path):
    path = timetabled(fork(), iterations=100).save(tmp_path, report=False) / "timetable.csv"
    text = path.read_text()
    assert timetabled(fork(), start=path, iterations=0).timetable.run.notices == ()
    path.write_text(text.replace("L2,out,B", "L2,out,A"))
    assert timetabled(fork(), start=path, iterations=0).timetable.run.notices[0].endswith("afresh: L2.")
    path.write_text(text.replace("L1,out,A,,", "L1,out,A,,7:"))
    with pytest.raises(InputError, match=r"row 2.*Write minutes"):
        timetabled(fork(), start=path, iterations=0)
    assert "was edited" in timetabled(tmp_path, iterations=0).timetable.run.notices[0]


@pytest.mark.parametrize(("most", "notices"), [("today", 1), (99, 0)])
def test_a_limit_of_today_is_said_to_leave_the_timetable_free(most, notices):
    today = railplan.evaluate("regional", "baseline")
    run = timetabled(today, iterations=0, overrides={"constraints.max_fleet": most}).timetable.run
    assert sum("limits only the line plan" in text for text in run.notices) == notices
