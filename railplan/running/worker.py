"""The program of a worker process. It is started afresh, so a user's script needs no `__main__` guard."""

import os
import sys
import threading
from collections.abc import Sequence
from queue import SimpleQueue

from railplan.core.engine.protocols import Solution
from railplan.core.problem import LineProblem
from railplan.running.channel import Channel
from railplan.running.job import Job, Meeting


def main() -> None:
    channel = Channel(os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb"))
    os.dup2(2, 1)  # what a plugin prints must not end up among the messages
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    kind, content = channel.receive()
    if kind != "job":
        return
    index, config, instance, constraints, start, budget = content
    channel.instance = instance
    answers: SimpleQueue[Sequence[Solution]] = SimpleQueue()

    def meet(meeting: Meeting, solution: Solution) -> Sequence[Solution]:
        channel.send("meet", (meeting, solution))
        return answers.get()

    problem = LineProblem(instance, config.objective, [*config.constraints, *constraints])
    job = Job(index, config, problem, lambda status: channel.send("status", status), meet)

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
