"""Users' plugins in whole runs, in this process and in workers."""

import json
import os
import pickle
import runpy
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import cloudpickle
import pytest
import tomli_w

import railplan
from railplan.cli import main
from tests.plugins.packages import SOURCE, install

QUICK = {"start": "greedy-cover", "iterations": 300, "polish": False, "bound": False}


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("origin", ["package", "file", "object"])
def test_a_move_runs_in_worker_processes(tmp_path, monkeypatch, origin):
    marks = tmp_path / "marks"
    marks.mkdir()
    config, objects = QUICK | {"moves": {"extend": 1, "trim": {"marks": marks}}}, []
    Path("mine.py").write_text(SOURCE)
    if origin == "package":
        install("trimmer", SOURCE, tmp_path / "site", monkeypatch)
    elif origin == "file":
        config["plugins"] = ["mine.py"]
    else:
        move = runpy.run_path("mine.py")["Trim"]  # no process can import it, as with a class in a notebook

        class Hooks:
            @railplan.hookimpl
            def railplan_moves(self):
                return {"trim": move}

        objects = [Hooks()]
    result = railplan.solve("china-26-1", config, plugins=objects, workers=2)
    processes = {int(mark.name) for mark in marks.iterdir()}
    assert len(processes) == 2 and processes - {os.getpid()}
    assert result.feasible and result.run.moves["trim"].improved > 0


def test_a_config_carries_its_plugins_to_a_process_that_cannot_see_their_files(tmp_path, monkeypatch):
    Path("mine.py").write_text(SOURCE)
    Path("loose_module.py").write_text(SOURCE.replace('"trim"', '"clip"'))
    monkeypatch.syspath_prepend(tmp_path)
    source = {"plugins": ["mine.py"], "moves": {"trim": 1, "clip": 1}}
    packed = cloudpickle.dumps(railplan.load_config(source, plugins=[__import__("loose_module")]))
    Path("mine.py").unlink()
    Path("loose_module.py").unlink()
    script = "import pickle, sys; print([slot.plugin for slot in pickle.load(sys.stdin.buffer).phases[0].moves])"
    done = subprocess.run([sys.executable, "-c", script], input=packed, capture_output=True, check=True)
    assert done.stdout.strip() == b"[Trim(marks=None), Trim(marks=None)]"


def test_two_threads_pack_a_config_as_one_does(tmp_path, monkeypatch):
    Path("shared_module.py").write_text(SOURCE)
    monkeypatch.syspath_prepend(tmp_path)
    config = railplan.load_config({"moves": {"trim": 1}}, plugins=[__import__("shared_module")])
    alone, dumps, delays = pickle.dumps(config), cloudpickle.dumps, [0.2, 0.1]  # the first to begin ends first
    monkeypatch.setattr(cloudpickle, "dumps", lambda fields: time.sleep(delays.pop()) or dumps(fields))
    with ThreadPoolExecutor(2) as pool:
        assert list(pool.map(pickle.dumps, [config, config])) == [alone, alone]


FAULTY = """\
import railplan

class Faulty:
    def prepare(self, search):
        self.search = search

    def propose(self, plan, instance, rng):
        return None if self.search.iteration < 1000 else {}

@railplan.hookimpl
def railplan_moves():
    return dict(faulty=Faulty)
"""


@pytest.mark.parametrize(
    ("fault", "workers", "message"),
    [
        ("1 / 0", 1, "The move 'faulty' raised ZeroDivisionError: division by zero ("),
        ("1 / 0", 2, "mine.py, line 8)"),
        ("railplan.Edit(add=[(0, 0)])", 1, "The move 'faulty' returned the invalid line (0, 0)"),
        ("plan", 1, "which is neither an Edit nor None"),
    ],
)
def test_a_failing_move_is_named_and_the_best_plan_is_saved(capsys, fault, workers, message):
    Path("mine.py").write_text(FAULTY.format(fault))
    config = QUICK | {"extends": "anneal", "plugins": ["mine.py"], "iterations": 2000, "moves": {"faulty": 1}}
    Path("my.toml").write_text(tomli_w.dumps(config))
    assert main(["solve", "china-26-1", "--config", "my.toml", "--workers", str(workers), "--out", "out"]) == 1
    error = capsys.readouterr().err
    assert message in error and "'faulty'" in error and "Traceback" not in error
    start = railplan.solve("china-26-1", QUICK, iterations=0, workers=1)
    assert json.loads(Path("out/plan.json").read_text())["profit"] > start.profit


def test_the_error_of_a_failing_plugin_holds_the_result():
    class Impatient:
        def done(self, search):
            return search.iteration > 200 and {}["key"]

    with pytest.raises(railplan.PluginError, match="The stop 'mine' raised KeyError") as caught:
        railplan.solve("china-26-1", QUICK | {"stop": {"mine": Impatient()}}, workers=1)
    assert caught.value.result.profit > caught.value.result.run.start_value


@pytest.mark.parametrize("preset", ["adaptive", "threshold", "record-to-record", "descent"])
def test_a_further_preset_improves_on_its_start(preset):
    result = railplan.solve("china-26-1", preset, overrides=QUICK, workers=1)
    assert result.feasible and result.profit > 1.05 * result.run.start_value


def test_descent_ends_by_itself():
    changes = QUICK | {"stop.no-improvement": 50, "iterations": 10**6}
    result = railplan.solve("china-26-1", "descent", overrides=changes, workers=2)
    assert result.run.stopped_by == "no-improvement"
