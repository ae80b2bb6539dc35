"""Real processes, signals and full disks: the work of a search is never lost."""

import json
import os
import signal
import subprocess
import sys
import time
from contextlib import contextmanager

import pytest

import railplan
from railplan.cli import main

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals and limits")

LIGHT = ["--set", "scorer=kernel", "--set", "polish=false", "--set", "bound=false", "--json", "--out", "out"]
PROFIT = 2.5 * (700 * 53 + 200 * 20) - (15_000 + 150 * 250)  # of one double train from A to C
# Only a worker finds the best plan. While the file `gate` is there, each move takes a while, and says so.
PLUGIN = """
import os, sys, time
import railplan

class Gated:
    def propose(self, plan, instance, rng):
        if os.path.exists("gate"):
            print("waiting")
            time.sleep(0.05)
        if os.getppid() != int(os.environ["TEST_PROCESS"]) or "ALONE" in os.environ:
            return railplan.Edit(plan.lines, [(0, 1, 2)])

@railplan.hookimpl
def railplan_moves():
    return {"gated": Gated}
"""


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("TEST_PROCESS", str(os.getpid()))
    (tmp_path / "net").mkdir()
    (tmp_path / "net/links.csv").write_text("from,to,length_km\nA,B,100\nB,C,150\n")
    (tmp_path / "net/demand.csv").write_text("origin,destination,passengers\nA,C,700\nA,B,200\n")
    (tmp_path / "start.json").write_text('[["A", "B"], ["B", "C"]]')
    (tmp_path / "gated.py").write_text(PLUGIN)
    (tmp_path / "gated.toml").write_text('plugins = ["gated.py"]\nacceptance = "improving"\nmoves.gated = 1')
    (tmp_path / "gate").touch()
    return tmp_path


@contextmanager
def solving(workers, **how):
    flags = ["--config", "gated.toml", "--start", "start.json", "--set", "sharing=false", "--time-limit", "900"]
    command = [sys.executable, "-m", "railplan", "solve", "net", *flags, *LIGHT, "--workers", str(workers)]
    environment = os.environ | ({"ALONE": "1"} if workers == 1 else {})
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen(command, env=environment, text=True, **pipes | how) as process:
        try:
            yield process
        finally:
            process.kill()


def wait_for_best(path, process):
    deadline = time.monotonic() + 120
    while not (path.exists() and json.loads(path.read_text())["value"] == PROFIT):
        assert process.poll() is None and time.monotonic() < deadline
        time.sleep(0.05)


def test_a_killed_run_goes_on_from_its_workers_best_plan_even_beside_a_signal_py(folder, capsys):
    (folder / "signal.py").write_text("HEADWAY_MIN = 3")
    with solving(2) as process:
        wait_for_best(folder / "out/plan.json", process)
        process.kill()
        process.communicate(timeout=60)  # the worker shares standard error, so this also waits for it to end
    assert [line["trains"] for line in json.loads((folder / "out/plan.json").read_text())["lines"]] == [{"double": 1}]
    with pytest.raises(railplan.InputError, match="checkpoint of a run that did not finish"):
        railplan.load_result("out")
    assert main(["solve", "net", "--start", "out", "--iterations", "0", "--workers", "1", *LIGHT]) == 0
    assert railplan.load_result("out").profit == PROFIT


def test_a_checkpoint_leaves_an_earlier_result_whole_and_is_what_a_start_takes(folder, capsys):
    assert main(["evaluate", "net", "start.json", *LIGHT]) == 0
    earlier = railplan.load_result("out").profit
    with solving(1) as process:
        wait_for_best(folder / "out/checkpoint.json", process)
    assert railplan.load_result("out").profit == earlier < PROFIT
    assert main(["solve", "net", "--start", "out", "--iterations", "0", "--workers", "1", *LIGHT]) == 0
    assert railplan.load_result("out").profit == PROFIT and not (folder / "out/checkpoint.json").exists()


def test_a_terminal_that_hangs_up_ends_the_search_with_its_result(folder):
    ours, terminal = os.openpty()
    with solving(1, stdout=terminal, stderr=terminal) as process:
        os.close(terminal)
        shown = b""
        while b"waiting" not in shown:
            shown += os.read(ours, 4096)
        os.close(ours)
        while process.poll() is None and not (folder / "out/routes.csv").exists():
            process.send_signal(signal.SIGHUP)  # both the system and the shell send one
            time.sleep(0.05)
        assert process.wait(120) in (0, -signal.SIGHUP)  # the last may come after the result
    result = railplan.load_result("out")
    assert (result.profit, result.run.stopped_by) == (PROFIT, "interrupt")


def test_a_search_outlives_its_pipe_and_under_nohup_a_hang_up(folder):
    nohup = {"preexec_fn": lambda: signal.signal(signal.SIGHUP, signal.SIG_IGN)}
    with solving(2, stderr=subprocess.STDOUT, **nohup) as process:
        next(line for line in process.stdout if "candidate" in line)
        process.stdout.close()
        process.send_signal(signal.SIGHUP)
        wait_for_best(folder / "out/plan.json", process)
        assert json.loads((folder / "out/plan.json").read_text())["checkpoint"]
        process.terminate()
        assert process.wait(120) == 0
    assert railplan.load_result("out").profit == PROFIT


def test_a_full_disk_prints_the_plan(folder):
    import resource

    command = [sys.executable, "-m", "railplan", "solve", "net", "--iterations", "50", "--workers", "1", *LIGHT]
    full = {"preexec_fn": lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))}
    done = subprocess.run(command, capture_output=True, text=True, **full)
    assert done.returncode == 1 and "Cannot write the result to out: File too large" in done.stderr
    (folder / "printed.json").write_text(done.stdout)
    assert railplan.evaluate("net", "printed.json").profit == json.loads(done.stdout)["profit"] == PROFIT


def solve_here(*flags):
    return main(["solve", "net", "--iterations", "50", "--workers", "1", *LIGHT, *flags])


def test_a_folder_that_is_taken_during_the_search_sends_the_result_elsewhere(folder, capsys, monkeypatch):
    monkeypatch.setattr("railplan.running.run.presented", lambda found, *_: (folder / "out").touch() or found)
    monkeypatch.setattr("railplan.running.checkpoints.Checkpoints._write", lambda _: None)
    assert solve_here() == 1
    printed = capsys.readouterr()
    assert "out is a file" in printed.err and "Wrote results/net" in printed.err
    assert railplan.load_result(json.loads(printed.out)["out"]).profit == PROFIT


def test_a_report_that_fails_costs_only_itself(capsys, monkeypatch):
    monkeypatch.setattr("railplan.views.report.render_report", lambda result: 1 / 0)
    assert solve_here() == 1
    assert "The report could not be written" in capsys.readouterr().err
    assert railplan.load_result("out").profit == PROFIT


@pytest.mark.parametrize("name", ["plan.json", "routes.csv", "instance.json", "report.html"])
def test_a_users_own_file_is_replaced_only_by_force(name, folder, capsys):
    (folder / "out").mkdir()
    (folder / "out" / name).write_text('{"lines": [["A", "B"]]}')
    assert solve_here() == 2 == main(["evaluate", "net", "start.json", *LIGHT])
    printed = capsys.readouterr().err
    assert f"would replace {name}" in printed and "candidate" not in printed
    with pytest.raises(railplan.InputError, match="would replace"):
        railplan.evaluate("net", "start.json", {"scorer": "kernel"}).save("out")
    assert [file.read_text() for file in (folder / "out").iterdir()] == ['{"lines": [["A", "B"]]}']
    if name == "plan.json":
        assert solve_here("--force") == 0 == solve_here()


def test_a_mistake_leaves_no_empty_folder(folder, capsys):
    assert main(["solve", "net", "--time-limit", "-1"]) == 2
    assert not (folder / "results").exists()


@pytest.mark.parametrize("command", [["plugins", "annealing"], ["check", "net"]])
def test_a_console_that_lacks_a_letter_gets_a_question_mark(command, folder):
    (folder / "net/links.csv").write_text("from,to,length_km,time_min\nŁódź,B,1200,20\nB,C,180,60\n", "utf-8")
    (folder / "net/demand.csv").write_text("origin,destination,passengers\nŁódź,C,700\n", "utf-8")
    environment = os.environ | {"PYTHONIOENCODING": "cp1252"}
    done = subprocess.run([sys.executable, "-m", "railplan", *command], env=environment, capture_output=True)
    assert done.returncode == 0 and b"?" in done.stdout
