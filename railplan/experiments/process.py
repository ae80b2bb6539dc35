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
from railplan.core.errors import RailplanError
from railplan.core.model.instance import Instance
from railplan.experiments.trial import Trial, source_digest
from railplan.plugins.config import Config
from railplan.running.children import how_it_ended, start_child, take_pipes
from railplan.running.scoring import compile_scorers
from railplan.running.setup import problem_of

Answer = Result | str
"""A run's result, or why there is none."""

PROGRAM = "from railplan.experiments.process import main; main()"


def packed(trial: Trial) -> bytes:
    """As bytes, so that the plugins in it are run only by the process that searches."""
    without_tables = evolve(trial.instance)
    return pickle.dumps(source_digest()) + bytes(cloudpickle.dumps((without_tables, trial.config)))


def run_apart(work: bytes, running: set["subprocess.Popen[bytes]"] | None = None) -> Answer:
    """The process is in `running` while it lives. It ends by itself if this one dies."""
    process, running = start_child(PROGRAM), set() if running is None else running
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
    return f"Its process {how_it_ended(process.wait())}"


def _solve_when_warm(instance: Instance, config: Config) -> Result:
    """Loading numba takes about a second, which would count against the variants that use it."""
    from railplan.api.solve import solve

    compile_scorers(config, problem_of(instance, config))
    return solve(instance, config)


def main() -> None:
    incoming, outgoing = take_pipes()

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
