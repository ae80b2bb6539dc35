import csv
import json
import re
import subprocess
import sys

import psutil
import pytest

import railplan
from railplan.cli import main
from railplan.experiments.experiment import read_experiment
from railplan.experiments.runs import store, stored
from tests.experiments.workbench import set_up, started, variant, wait_until

HEAD = 'instances = ["tiny"]\niterations = 30\n'


def test_the_command_gives_what_solve_gives_and_reuses_only_unchanged_runs(tmp_path, capsys):
    def compare(values, *flags):
        capsys.readouterr()
        text = f"{HEAD}seeds = [4]\n{variant('a', tmp_path)}{variant('same', tmp_path)}[sweep]\ntime_value = {values}"
        assert main(["compare", str(set_up(tmp_path, text)), "--out", str(tmp_path / "out"), *flags]) == 0
        return capsys.readouterr().out

    assert re.search(r"^2.5 +same +1 ", compare([2.5, 5]), re.MULTILINE)
    assert len(started(tmp_path)) == 2
    with (tmp_path / "out" / "runs.csv").open() as file:
        rows = list(csv.DictReader(file))
    assert [(row["variant"], row["sweep.time_value"]) for row in rows] == [
        (name, value) for value in ("2.5", "5") for name in ("a", "same")
    ]
    config = {"extends": "paper-random", "plugins": [str(tmp_path / "probe.py")], "moves": {"probe": 1}}
    alone = railplan.solve(tmp_path / "tiny", config, overrides={"time_value": 5}, seed=4, iterations=30)
    assert float(rows[2]["value"]) == alone.profit
    assert railplan.load_result(tmp_path / "out" / rows[2]["folder"]).plan == alone.plan
    assert len(list((tmp_path / "out" / "plots").glob("*.png"))) == 3

    summary = json.loads(compare([5, 6], "--json"))
    assert (summary["runs"], summary["reused"], len(started(tmp_path))) == (4, 2, 3)
    assert summary["summaries"][0]["mean"] == alone.profit
    assert summary["tests"][0]["ties"] == 2


@pytest.mark.parametrize(("instance", "label"), [("tiny", "profit"), ("regional", "net benefit")])
def test_profit_keeps_its_name_only_in_the_papers_model(tmp_path, capsys, instance, label):
    path = set_up(tmp_path, f'instances = ["{instance}"]\niterations = 30\nseeds = 1\n[variants.a]')
    assert main(["compare", str(path), "--out", str(tmp_path / "out")]) == 0
    printed = capsys.readouterr().out
    assert f"{instance}: {label}" in printed
    assert ("Net benefit is fares less cost" in printed) == (label != "profit")


def test_a_run_that_raises_or_crashes_loses_no_other(tmp_path, capsys):
    variants = variant("raises", tmp_path, act="raise") + variant("crashes", tmp_path, act="crash")
    path = set_up(tmp_path, f"{HEAD}seeds = 1\n{variants}{variant('works', tmp_path)}")
    assert main(["compare", str(path), "--out", str(tmp_path / "out"), "--json"]) == 1
    printed = capsys.readouterr()
    summary = json.loads(printed.out)
    assert [row["feasible"] for row in summary["summaries"]] == [0, 0, 1]
    raised, crashed = (failure["error"] for failure in summary["failures"])
    assert "'probe'" in raised
    assert "no luck" in raised
    assert "status 9" in crashed
    assert "tiny, crashes, seed 1" in printed.err
    assert len(list((tmp_path / "out" / "runs").iterdir())) == 1


@pytest.mark.parametrize("end", ["kill", "interrupt"])
def test_an_experiment_that_is_ended_resumes_without_repeating_work(tmp_path, end):
    (gate := tmp_path / "gate").touch()
    path = set_up(tmp_path, f"{HEAD}seeds = 1\n{variant('quick', tmp_path)}{variant('slow', tmp_path, gate=gate)}")
    # A test runner in the background hands down an ignored Ctrl-C.
    program = "import signal; signal.signal(2, signal.default_int_handler); import railplan.cli as c; exit(c.main())"
    command = [sys.executable, "-c", program, "compare", str(path), "--out", str(tmp_path / "out"), "--jobs", "2"]
    with subprocess.Popen(command, stderr=subprocess.DEVNULL) as process:
        try:
            wait_until(lambda: len(started(tmp_path)) == 2 and any(tmp_path.glob("out/runs/*/run.json")))
            children = psutil.Process(process.pid).children()
            process.send_signal(9 if end == "kill" else 2)
            assert process.wait(60) == (-9 if end == "kill" else 130)
            wait_until(lambda: not any(map(is_alive, children)))
        finally:
            process.kill()
            gate.unlink()
    assert [(run.status, run.reused) for run in railplan.compare(path, tmp_path / "out").runs] == [
        ("feasible", True),
        ("feasible", False),
    ]
    assert len(started(tmp_path)) == 3


def is_alive(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


@pytest.mark.parametrize("damage", ["", "[]", '{"figures": {}, "trace": []}'])
def test_a_damaged_run_counts_as_not_done(tmp_path, damage):
    (trial,) = read_experiment(set_up(tmp_path, f"{HEAD}seeds = 1\n{variant('a', tmp_path)}")).trials
    store(trial, railplan.solve(trial.instance, trial.config), tmp_path)
    (stored(trial, tmp_path, reused=True).folder / "run.json").write_text(damage)
    assert stored(trial, tmp_path, reused=True) is None


@pytest.mark.parametrize(("options", "message"), [({"jobs": 0}, "jobs must"), ({"out": __file__}, "is a file")])
def test_bad_arguments_are_refused_before_any_run(tmp_path, options, message):
    with pytest.raises(railplan.InputError, match=message):
        railplan.compare(set_up(tmp_path, HEAD + variant("a", tmp_path)), **{"out": tmp_path / "out"} | options)
    assert not started(tmp_path)
