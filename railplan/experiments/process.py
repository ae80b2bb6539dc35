"""Each run gets a fresh process, so that it starts as every other does, and its crash ends nothing else."""

import os
import pickle
import subprocess
import sys
import threading
from contextlib import suppress

import cloudpickle
from attrs import evolve

from railplan.api.result import Result
from railplan.core.engine.blame import blame
from railplan.core.errors import RailplanError
from railplan.core.line_protocols import Compiles
from railplan.core.model.instance import Instance
from railplan.experiments.trial import Trial, source_digest
from railplan.plugins.config import Config
from railplan.running.setup import problem_of

Answer = Result | str
"""A run's result, or why there is none."""

PROGRAM = "import sys; sys.path[:] = sys.argv[1:]; from railplan.experiments.process import main; main()"


def packed(trial: Trial) -> bytes:
    """As bytes, so that the plugins in it are run only by the process that searches."""
    without_tables = evolve(trial.instance)
    return pickle.dumps(source_digest()) + bytes(cloudpickle.dumps((without_tables, trial.config)))


def run_apart(work: bytes, running: set["subprocess.Popen[bytes]"] | None = None) -> Answer:
    """The process is in `running` while it lives. It ends by itself if this one dies."""
    command, running = [sys.executable, "-c", PROGRAM, *map(str, sys.path)], set() if running is None else running
    process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, start_new_session=True)
    assert process.stdin and process.stdout
    running.add(process)
    with suppress(OSError, EOFError, pickle.UnpicklingError), process:
        try:
            process.stdin.write(work)
            process.stdin.flush()
            answer: Answer = pickle.load(process.stdout)
            return answer
        finally:
            running.discard(process)
    return f"Its process ended early with status {process.wait()}. Did a plugin crash, or was it out of memory?"


def _solve_when_warm(instance: Instance, config: Config) -> Result:
    """Loading numba takes about a second, which would count against the variants that use it."""
    from railplan.api.solve import solve

    for scorer in (phase.scorer for phase in config.phases):
        if isinstance(scorer.plugin, Compiles):
            with blame("scorer", scorer.name):
                scorer.plugin.compile(problem_of(instance, config), lambda: None)
    return solve(instance, config)


def main() -> None:
    incoming, outgoing = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # what a plugin prints must not end up in the answer
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)

    def end_with_the_parent() -> None:
        incoming.read()
        os._exit(1)

    answer: Answer
    try:
        if pickle.load(incoming) != source_digest():
            raise RailplanError("The railplan that would run it differs from the one that began the experiment.")
        instance, config = pickle.load(incoming)
        threading.Thread(target=end_with_the_parent, daemon=True).start()
        answer = _solve_when_warm(instance, config)
        if answer.run and answer.run.stopped_by == "interrupt":
            answer = "It was interrupted."
    except Exception as error:
        answer = str(error) if isinstance(error, RailplanError) else f"{type(error).__name__}: {error}"
    sys.stdout.flush()
    cloudpickle.dump(answer, outgoing)
    outgoing.flush()
    os._exit(0)
