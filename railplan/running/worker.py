"""The program of a worker process. It is started afresh, so a user's script needs no `__main__` guard."""

import os
import sys
import threading
import traceback
from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from queue import SimpleQueue
from typing import Any

from railplan.core.engine.protocols import Solution
from railplan.core.errors import RailplanError
from railplan.running.channel import Channel
from railplan.running.children import take_pipes
from railplan.running.job import Job, Meeting
from railplan.running.scoring import compile_scorers


class Worker:
    """Does one job after another, until the main process has gone. A request to stop holds for all of them."""

    def __init__(self, channel: Channel) -> None:
        self._channel, self._is_stopping = channel, False
        self._orders: SimpleQueue[tuple[str, Any]] = SimpleQueue()
        self._answers: SimpleQueue[Sequence[Solution]] = SimpleQueue()
        self._job: Job | None = None

    def _listen(self) -> None:
        try:
            while (message := self._channel.receive())[0] != "closed":
                if message[0] == "stop":
                    self._is_stopping = True
                    self._stop_if_asked()
                elif message[0] == "solutions":
                    self._answers.put(message[1])
                else:
                    self._orders.put(message)
        except BaseException:  # such as a plugin that cannot be loaded here
            traceback.print_exc()
        os._exit(1)

    def _stop_if_asked(self) -> None:
        if self._is_stopping and self._job:
            self._job.search.interrupt()

    def _meet(self, meeting: Meeting, solution: Solution | None) -> Sequence[Solution | None]:
        self._channel.send("meet", (meeting, solution))
        return self._answers.get()

    def serve(self) -> None:
        """A job may be preceded by a request to compile, which is done while the run's clock stands still."""
        channel = self._channel
        threading.Thread(target=self._listen, daemon=True).start()
        while True:
            kind, (config, recipe, *rest) = self._orders.get()
            problem = recipe(config)
            if kind == "compile":
                with suppress(RailplanError):  # the search will meet the same failure, and report it
                    compile_scorers(config, problem)
                channel.send("compiled")
                continue
            index, workers, start, budget = rest
            channel.instance = problem.instance
            self._job = Job(index, workers, config, problem, partial(channel.send, "status"), self._meet)
            self._stop_if_asked()
            ending = self._job.run(start, budget)
            sys.stdout.flush()
            channel.send("end", ending)


def main() -> None:
    try:
        Worker(Channel(*take_pipes())).serve()
    except BaseException:
        traceback.print_exc()
    os._exit(1)  # an orderly exit would wait for the thread that listens
