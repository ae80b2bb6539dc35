"""A real scheduler and two workers, each a process that listens and connects on loopback only."""

import json
import os
import socket
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

import pytest

import railplan
from railplan.experiments import executors
from tests.experiments.workbench import set_up, started, variant, wait_until

pytest.importorskip("distributed")

# Dask can probe a public address to learn its own. The hook refuses that, and any socket but on loopback.
PROGRAM = """
import importlib, sys

def only_loopback(event, arguments):
    if event in ("socket.bind", "socket.connect") and arguments[1][0] != "127.0.0.1":
        raise RuntimeError(f"{event} to {arguments[1]}")

sys.addaudithook(only_loopback)
importlib.import_module(f"distributed.cli.dask_{sys.argv.pop(1)}").main()
"""
LOCAL = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")
HEAD = 'instances = ["tiny"]\niterations = 30\n'


@pytest.fixture
def cluster(tmp_path):
    """The scheduler's address and process, and the workers' processes."""
    with ExitStack() as stack:

        def start(*arguments):
            home = tmp_path / "cluster"
            home.mkdir(exist_ok=True)
            environment = os.environ | {"DASK_TEMPORARY_DIRECTORY": str(home)}
            command = [sys.executable, "-c", PROGRAM, *map(str, arguments), *LOCAL]
            process = stack.enter_context(subprocess.Popen(command, cwd=home, env=environment))
            stack.callback(process.kill)
            return process

        file = tmp_path / "scheduler.json"
        scheduler = start("scheduler", "--port", 0, "--scheduler-file", file)
        wait_until(lambda: scheduler.poll() is not None or (file.exists() and file.read_text().endswith("}")))
        address = json.loads(file.read_text())["address"]
        assert address.startswith("tcp://127.0.0.1:")
        yield address, scheduler, [start("worker", address, "--nthreads", 1, "--no-nanny") for _ in range(2)]


def test_a_cluster_outlives_a_worker_and_reports_having_none_and_a_lost_scheduler(tmp_path, cluster, caplog):
    address, scheduler, (victim, survivor) = cluster
    (gate := tmp_path / "gate").touch()
    path = set_up(tmp_path, f"{HEAD}seeds = 3\n{variant('a', tmp_path, gate=gate)}")
    with ThreadPoolExecutor(1) as beside:
        try:
            comparing = beside.submit(railplan.compare, path, tmp_path / "out", scheduler=address)
            wait_until(lambda: comparing.done() or len(started(tmp_path)) == 2)
            assert {parent for _, parent in started(tmp_path)} == {victim.pid, survivor.pid}
            victim.kill()
            victim.wait()
        finally:
            gate.unlink()
        runs = comparing.result(120).runs
        assert [parent for _, parent in started(tmp_path)[2:]] == [survivor.pid] * 2
        config = {"extends": "paper-random", "plugins": [str(tmp_path / "probe.py")], "moves": {"probe": 1}}
        for run in runs:
            alone = railplan.solve(tmp_path / "tiny", config, seed=run.label.seed, iterations=30)
            assert railplan.load_result(run.folder).plan == alone.plan

        gate.touch()
        path.write_text(path.read_text().replace("seeds = 3", "seeds = 4"))
        try:
            comparing = beside.submit(railplan.compare, path, tmp_path / "out", scheduler=address)
            wait_until(lambda: comparing.done() or len(started(tmp_path)) == 5)
            caplog.clear()  # the workers may have joined late
            survivor.kill()
            wait_until(lambda: comparing.done() or "The Dask cluster has no workers" in caplog.text)
            assert not comparing.done()
            scheduler.kill()
            with pytest.raises(railplan.RailplanError, match="Lost the Dask scheduler"):
                comparing.result(120)
        finally:
            gate.unlink()


def test_an_absent_scheduler_is_a_mistake(tmp_path, monkeypatch):
    monkeypatch.setattr(executors, "CONNECT_SECONDS", 0.2)
    path = set_up(tmp_path, f"{HEAD}seeds = 1\n{variant('a', tmp_path)}")
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        with pytest.raises(railplan.InputError, match="Cannot reach a Dask scheduler"):
            railplan.compare(path, tmp_path / "out", scheduler=f"tcp://127.0.0.1:{silent.getsockname()[1]}")
