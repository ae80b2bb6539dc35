import sys
import threading
from pathlib import Path

import pytest

pytest.importorskip("alns")

import benchmarks
import railplan
from benchmarks import paper
from benchmarks.__main__ import cases_of, main, parse
from benchmarks.case import Case
from benchmarks.methods import METHODS
from benchmarks.networks import generate
from benchmarks.references import TRANSIT
from benchmarks.runner import watch
from benchmarks.suites import SUITES
from benchmarks.tables import Group, peers
from railplan.experiments import Comparison
from railplan.experiments.experiment import read_experiment
from railplan.experiments.runs import Run
from tests.networks import shared


@pytest.mark.parametrize("size", [5, 60])
def test_a_generated_network_is_connected_planar_and_repeatable(size):
    instance = generate(size)
    assert instance.tracks.is_connected()
    assert size <= len(instance.links) <= 3 * size - 6
    assert instance.symmetric
    assert instance.links == generate(size).links != generate(size, seed=2).links


@pytest.mark.parametrize("method", ["alns", "line-pool"])
def test_a_peer_beats_the_first_plan(method):
    instance = generate(10)
    first = METHODS["algorithm-1"](instance, Case("", "algorithm-1", 1, None))
    railplan.solve(instance, iterations=1, workers=1)  # compiles
    result = METHODS[method](instance, Case("", method, 1, 2))
    assert result.feasible
    assert result.profit > first.profit


@pytest.mark.parametrize("name", SUITES)
def test_every_suite_has_valid_configs_and_a_table(name):
    cases = cases_of(SUITES[name], parse([name, "--seeds", "1"]))
    assert len({case.folder_name for case in cases}) == len(cases)
    for case in cases:
        assert case.method in (*METHODS, "bound", "own-rules")
        railplan.load_config(None, case.overrides)
    record = {"feasible": False, "memory": 1e9, "method": "flows", "stations": 9}
    assert "| – |" in SUITES[name].table([Group(case, [record]) for case in cases])


def test_medians_leave_out_refused_plans_and_gains_go_step_by_step():
    def group(method, *profits, **more):
        records = [{"feasible": True, "checked": profit < 1e9, "profit": profit} | more for profit in profits]
        return Group(Case("net", method, 0, 1), records)

    default = group("default", 60e6, 66e6, 99e6, 1e9, search_value=60e6)
    text = peers([default, group("paper-random", 40e6), group("paper-balanced", 50e6)])
    assert "3 checked, 1 refused" in text
    assert "| net | 40.00 | +25.00% | +20.00% | +10.00% | 66.00 |" in text


def test_the_command_has_plans_checked_and_resumes(tmp_path, capsys):
    checker = tmp_path / "checker.py"
    checker.write_text(
        "import pathlib, sys\n"
        "assert pathlib.Path(sys.argv[1], 'links.csv').exists() and pathlib.Path(sys.argv[2], 'plan.json').exists()\n"
        "print('called', file=open(__file__ + '.log', 'a'))\n"
    )
    command = ["growth", "--instances", "generated-6", "absent", "--out", str(tmp_path), "--checker", str(checker)]
    assert main(command) == 0
    first = capsys.readouterr()
    assert "| 6 |" in first.out
    assert "1 checked" in first.out
    assert "Skipped absent" in first.err
    assert main(command) == 0
    assert capsys.readouterr().out == first.out
    assert (tmp_path / "checker.py.log").read_text() == "called\n"


def test_memory_is_summed_over_all_processes(tmp_path):
    child = "import time; held = b'x' * 100_000_000; time.sleep(2)"
    parent = f"import subprocess, sys; held = b'x' * 100_000_000; subprocess.run([sys.executable, '-c', {child!r}])"
    status, peak = watch([sys.executable, "-c", parent], threading.Event())
    assert status == 0
    assert 200e6 < peak < 300e6


def test_the_paper_experiment_fills_every_published_row(tmp_path):
    trials = read_experiment(paper.EXPERIMENT).trials
    assert {(trial.label.instance, trial.label.variant) for trial in trials} == paper.PUBLISHED.keys()
    assert len(trials) == 3 * 3 * (10 + 5)
    figures = {"objective": "profit", "maximise": True, "feasible": True, "start_value": 40e6, "seconds": 2}
    figures |= {"income": 90e6, "cost": 40e6, "ideal_income": 95e6, "line_count": 10, "train_km": 5000}
    figures |= {"trains.single": 1, "trains.double": 2}
    profit = {"initial": 40e6, "random": 50e6, "dedicated": 51e6}
    runs = [Run(t.label, figures | dict.fromkeys(("value", "profit"), profit[t.label.variant])) for t in trials]
    text = paper.beside_the_paper(Comparison(tuple(runs), "random", (), tmp_path))
    assert "| china-35-1 | random | 50.0 (60.3) | 50.0 (57.9) | 25% (23%) | 2.0 (11,258) | 90.0 (106.5) |" in text
    assert "| dedicated | 95.0 (108.2) | 500 (18,227) | 1 (7) | 2 (123) |" in text
    assert "| all | 51.00 | 50.00 | +2.00% | 45 | 0 |" in text


def test_the_stored_route_set_passes_the_record_on_mumford1():
    rules = TRANSIT["mumford1"]
    limits = {
        "min_lines": rules.lines,
        "max_lines": rules.lines,
        "min_stations": rules.least,
        "max_stations": rules.most,
    }
    routes = Path(benchmarks.__file__).parent / "records" / "mumford1.txt"
    result = railplan.evaluate(shared("data/tndp/mumford1"), routes, "travel-time", overrides={"constraints": limits})
    assert result.feasible
    assert result.value == pytest.approx(21.186, abs=5e-4) and result.value < rules.record
