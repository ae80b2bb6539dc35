"""The program of a worker process. It is started afresh, so a user's script needs no `__main__` guard."""

import os
import sys
import threading
from collections.abc import Sequence
from contextlib import suppress
from queue import SimpleQueue
from typing import Any

from railplan.core.day.problem import problem_for
from railplan.core.engine.protocols import Solution
from railplan.core.errors import RailplanError
from railplan.core.problem import LineProblem
from railplan.formats.loading import load_plan
from railplan.running.channel import Channel
from railplan.running.children import take_pipes
from railplan.running.job import Job, Meeting
from railplan.running.scoring import compile_scorers


def _receive_job(channel: Channel) -> tuple[LineProblem, Any]:
    """The job may be preceded by a request to compile, which is done while the run's clock stands still."""
    while (message := channel.receive())[0] != "closed":
        kind, (config, instance, constraints, *rest) = message
        problem = problem_for(instance, config.objective, [*config.constraints, *constraints], load_plan)
        if kind == "job":
            return problem, (config, *rest)
        with suppress(RailplanError):  # the search will meet the same failure, and report it
            compile_scorers(config, problem)
        channel.send("compiled")
    os._exit(1)


def main() -> None:
    channel = Channel(*take_pipes())
    problem, (config, index, workers, start, budget) = _receive_job(channel)
    channel.instance = problem.instance
    answers: SimpleQueue[Sequence[Solution]] = SimpleQueue()

    def meet(meeting: Meeting, solution: Solution | None) -> Sequence[Solution | None]:
        channel.send("meet", (meeting, solution))
        return answers.get()

    job = Job(index, workers, config, problem, lambda status: channel.send("status", status), meet)

    def listen() -> None:
        while (message := channel.receive())[0] != "closed":
            if message[0] == "stop":
                job.search.interrupt()
            else:
                answers.put(message[1])
        os._exit(1)  # the main process has gone

    threading.Thread(target=listen, daemon=True).start()
    ending = job.run(start, budget)
    sys.stdout.flush()
    channel.send("end", ending)
    os._exit(0)
