import json
import signal
import subprocess
import sys

import pytest

from railplan.cli import main
from tests.networks import shared

QUICK = ["--iterations", "500", "--workers", "1", "--set", "polish=false", "--set", "bound=false"]
TABLES = {
    "stations.csv": "id\nA\nB\nC\nD\nE\n",
    "links.csv": "from,to,length_km\nA,B,100\nB,C,150\nD,E,50\n",
    "demand.csv": "origin,destination,passengers\nA,C,700\nA,B,200\n",
}


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "net").mkdir()
    for name, text in TABLES.items():
        (tmp_path / "net" / name).write_text(text)
    return tmp_path / "net"


def figures(capsys, *arguments, status=0):
    assert main([*arguments, "--json"]) == status
    return json.loads(capsys.readouterr().out)


def test_a_worked_example_from_files_to_files(folder, capsys):
    solved = figures(capsys, "solve", "net", *QUICK, "--out", "out")
    assert solved["profit"] == 2.5 * (700 * 53 + 200 * 20) - (15_000 + 150 * 250)
    stored = json.loads((folder.parent / "out/plan.json").read_text())
    assert [(line["stations"], line["trains"]) for line in stored["lines"]] == [(["A", "B", "C"], {"double": 1})]
    assert figures(capsys, "evaluate", "net", "out")["profit"] == solved["profit"]
    assert figures(capsys, "evaluate", "net", "out", "--set", "time_value=0")["profit"] == -solved["cost"]


def test_without_out_no_earlier_result_is_replaced(folder, capsys):
    assert len({figures(capsys, "solve", "net", *QUICK)["out"] for _ in range(2)}) == 2


@pytest.mark.parametrize(
    ("name", "row", "flags", "message"),
    [
        ("demand.csv", "A,Z,5", [], "Z"),
        ("demand.csv", "B,C,-5", [], "-5"),
        ("demand.csv", "B,C,", [], "demand.csv"),
        ("demand.csv", "A,E,5", [], "connect"),
        ("demand.csv", "", ["--set", "transfer_mn=5"], "transfer_min"),
        ("demand.csv", "", ["--time-limit", "-1"], "time_limit"),
        ("demand.csv", "", ["--time-limit", "nan"], "time_limit"),
        ("demand.csv", "", ["--set", "constraints.max_length_km=10"], "max_length_km"),
    ],
)
def test_mistakes_exit_2_and_leave_earlier_results_whole(folder, capsys, name, row, flags, message):
    figures(capsys, "solve", "net", *QUICK, "--out", "out")
    before = {file.name: file.read_bytes() for file in (folder.parent / "out").iterdir()}
    (folder / name).write_text(TABLES[name] + row)
    assert main(["solve", "net", *QUICK, "--out", "out", "--json", *flags]) == 2
    printed = capsys.readouterr()
    assert not printed.out and message in printed.err
    assert {file.name: file.read_bytes() for file in (folder.parent / "out").iterdir()} == before


def test_broken_rules_exit_3(folder, capsys):
    solved = figures(
        capsys, "solve", "net", *QUICK, "--iterations", "5000", "--set", "constraints.min_lines=6", status=3
    )
    assert not solved["feasible"]
    assert [(breach["rule"], breach["amount"]) for breach in solved["breaches"]] == [("min_lines", 2)]


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_ends_the_search_and_writes_the_best_plan(number, tmp_path):
    command = [sys.executable, "-m", "railplan", "solve", "--time-limit", "900", "--workers", "2", "--json"]
    with subprocess.Popen(command, cwd=tmp_path, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as process:
        try:
            next(line for line in process.stderr if "best profit" in line)
            process.send_signal(number)
            printed, _ = process.communicate(timeout=120)
        finally:
            process.kill()
    solved = json.loads(printed)
    assert (process.returncode, solved["stopped_by"], solved["feasible"]) == (0, "interrupt", True)
    assert json.loads((tmp_path / solved["out"] / "plan.json").read_text())["profit"] == solved["profit"]


@pytest.mark.parametrize("name", ["china-35-1", "dutch-intercity"])
@pytest.mark.parametrize(
    "flags", [["--iterations", "2000", "--set", "polish.nodes=1"], ["--preset", "paper-random", "--iterations", "40"]]
)
def test_the_independent_checker_accepts_the_result(name, flags, tmp_path, capsys):
    instance, checker = str(shared(f"data/{name}")), shared("tools/check_plan.py")
    solved = figures(capsys, "solve", instance, *flags, "--workers", "1", "--out", str(tmp_path))
    checked = json.loads(subprocess.check_output([sys.executable, checker, instance, tmp_path]))
    assert checked["profit"] == pytest.approx(solved["profit"])
    assert checked["direct_share"] == pytest.approx(solved["direct_share"])


def test_help_imports_nothing_heavy():
    code = "import sys, railplan.cli; railplan.cli.build_parser(); print(*sys.modules)"
    loaded = set(subprocess.check_output([sys.executable, "-c", code], text=True).split())
    assert not loaded & {"numpy", "numba", "igraph", "scipy", "matplotlib", "rich"}
