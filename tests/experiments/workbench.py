"""A tiny instance and a move that misbehaves on request, for experiments that take a second a run."""

import time

import railplan
from tests.networks import network

MOVE = '''
import os
import time
from pathlib import Path

from attrs import frozen

import railplan


@frozen
class Probe:
    """Notes each run in `log`. Then it may raise, crash, or wait while the file `gate` exists."""

    log: str = ""
    act: str = ""
    gate: str = ""

    def prepare(self, search):
        print("a plugin may print")
        if self.log:
            with open(self.log, "a") as file:
                print(os.getpid(), os.getppid(), file=file)
        if self.act == "raise":
            raise ValueError("no luck")
        if self.act == "crash":
            os._exit(9)
        while self.gate and Path(self.gate).exists():
            time.sleep(0.02)

    def propose(self, plan, instance, rng):
        return None


@railplan.hookimpl
def railplan_moves():
    return {"probe": Probe}
'''


def instance(passengers=700):
    links = {"AB": (60, 20), "BC": (90, 30), "BD": (40, 15), "DE": (50, 15), "CE": (120, 45)}
    return network(links, {"AC": passengers, "AE": 420, "BC": 900, "CD": 130, "DE": 1500})


def set_up(folder, text):
    """Write the instance `tiny`, probe.py and the experiment, and give the experiment's path."""
    if not (folder / "tiny").exists():
        railplan.convert(instance(), folder / "tiny")
        (folder / "probe.py").write_text(MOVE)
    (folder / "study.toml").write_text(text)
    return folder / "study.toml"


def variant(name, folder, **options):
    """A variant on the kernel, which loads sooner than numba."""
    keys = ", ".join(f"{key} = '{value}'" for key, value in ({"log": folder / "log"} | options).items())
    return f'[variants.{name}]\nextends = "paper-random"\nplugins = ["probe.py"]\nmoves.probe = {{ {keys} }}\n'


def started(folder):
    """The process of each run that has begun, and its parent."""
    log = folder / "log"
    return [tuple(map(int, row.split())) for row in log.read_text().splitlines()] if log.exists() else []


def wait_until(condition):
    patience = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < patience, "it never happened"
        time.sleep(0.05)
