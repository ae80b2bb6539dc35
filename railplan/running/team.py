"""The workers of a run, and their meetings. Worker 0 is the calling process."""

import subprocess
import threading
from collections.abc import Callable, Sequence
from contextlib import suppress
from queue import Empty, SimpleQueue
from typing import Any, NamedTuple, Self

from railplan.core.engine.clock import WATCH_SECONDS
from railplan.core.engine.phase import Budget
from railplan.core.engine.problem import Problem
from railplan.core.engine.protocols import Solution
from railplan.core.errors import RailplanError
from railplan.plugins.config import Config
from railplan.running.channel import Channel
from railplan.running.children import how_it_ended, start_child
from railplan.running.job import Ending, Job, Meeting, Status

Request = tuple[Meeting, Solution | None]

# Signals reach the main process alone, which then asks the workers to finish.
PROGRAM = """
import signal
from railplan.core.stop_signals import STOP_SIGNALS
for number in STOP_SIGNALS:
    signal.signal(number, signal.SIG_IGN)
from railplan.quick_start import import_igraph_without_plotting
import_igraph_without_plotting()
from railplan.running.worker import main
main()
"""


class Task(NamedTuple):
    """A problem to search. Other processes get the `recipe`, which builds it from the config."""

    config: Config
    problem: Problem
    recipe: Callable[[Config], Problem]


class Team:
    """Starts the processes at once, so that they import while the main one compiles and builds a first plan.

    It can search one task after another.
    """

    def __init__(self, size: int) -> None:
        self.statuses: list[Status | None] = [None] * size
        self.bests: list[Solution | None] = [None] * size  # as each worker last reported it
        self.stopping = False
        self._requests: list[SimpleQueue[Request | Ending]] = [SimpleQueue() for _ in range(size)]
        self._answers: SimpleQueue[Sequence[Solution | None]] = SimpleQueue()
        self._endings: dict[int, Ending] = {}
        self._processes: list[subprocess.Popen[bytes]] = []
        self._channels: list[Channel] = []
        self._briefed: list[threading.Event] = []
        self._using_solutions = threading.Lock()  # watching and packing take turns
        self._told_to_stop = False
        self._failure: RailplanError | None = None
        for _ in range(size - 1):
            process = start_child(PROGRAM)
            assert process.stdin and process.stdout
            self._processes.append(process)
            self._channels.append(Channel(process.stdout, process.stdin))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        for process in self._processes:
            process.kill()
            with suppress(OSError), process:  # closes its pipes and waits for it
                pass

    def stop(self) -> None:
        """Ask every worker to finish. It only sets a flag, so a signal handler may call it."""
        self.stopping = True

    def compile(self, task: Task, watch: Callable[[], None]) -> None:
        """Wait until every other process has its compiled code."""

        def ask(channel: Channel) -> None:
            with suppress(Exception):  # a config that cannot be sent is reported with the job
                channel.instance = None
                channel.send("compile", (task.config, task.recipe))
                channel.receive()

        threads = [threading.Thread(target=ask, args=(channel,), daemon=True) for channel in self._channels]
        for thread in threads:
            thread.start()
        for thread in threads:
            while thread.is_alive():
                thread.join(WATCH_SECONDS)
                watch()

    def forget(self) -> None:
        """Drop what is known of the last search."""
        self.statuses[:], self.bests[:] = [None] * len(self.statuses), [None] * len(self.bests)
        self._endings, self._told_to_stop = {}, False

    def run(self, task: Task, start: Any, budget: Budget, watch: Callable[[], None]) -> tuple[Job, list[Ending]]:
        """Search until every worker has ended. Gives this process's job, and all endings by worker."""
        config, problem, recipe = task
        self.forget()

        def report(status: Status) -> None:
            self._note(0, status)
            look_around()

        def look_around() -> None:
            if self.stopping:
                job.search.interrupt()
            self._pass_on_stop()
            with self._using_solutions:
                watch()

        def meet(meeting: Meeting, solution: Solution | None) -> Sequence[Solution | None]:
            self._requests[0].put((meeting, solution))
            while True:
                try:
                    return self._answers.get(timeout=WATCH_SECONDS)
                except Empty:
                    look_around()

        job = Job(0, len(self.statuses), config, problem, report, meet if self._channels else None)
        self._briefed = [threading.Event() for _ in self._channels]
        for index in range(1, len(self.statuses)):
            self._brief(index, (config, recipe, index, len(self.statuses), start, budget), problem)
        host = threading.Thread(target=self._host, daemon=True)
        host.start()
        self._end(0, job.run(start, budget))
        while host.is_alive():
            host.join(WATCH_SECONDS)
            look_around()
        if self._failure and not self._endings[0].error:
            self._endings[0] = self._endings[0]._replace(error=self._failure)
        return job, [self._endings[index] for index in range(len(self.statuses))]

    def _pass_on_stop(self) -> None:
        if self.stopping and not self._told_to_stop and all(briefed.is_set() for briefed in self._briefed):
            self._told_to_stop = True
            for channel in self._channels:
                channel.send("stop")

    def _note(self, index: int, status: Status) -> None:
        self.statuses[index] = status
        self.bests[index] = status.best_plan or self.bests[index]

    def _end(self, index: int, ending: Ending) -> None:
        self.statuses[index] = ending.status or self.statuses[index]
        self.bests[index] = ending.best or self.bests[index]
        self.stopping |= ending.error is not None
        self._requests[index].put(ending)

    def _fail(self, index: int, error: Exception) -> None:
        cause = error if isinstance(error, RailplanError) else RailplanError(f"Worker {index} failed: {error!r}")
        self._briefed[index - 1].set()
        self._end(index, Ending(None, None, "error", cause))

    def _brief(self, index: int, work: tuple[object, ...], problem: Problem) -> None:
        """The job is packed before this process searches. A thread sends it, since the other may still be importing."""
        channel = self._channels[index - 1]
        channel.instance = None
        try:
            job = channel.packed("job", work)
        except Exception as error:
            self._fail(index, error)
        else:
            channel.instance = problem.instance
            threading.Thread(target=self._serve, args=(index, job), daemon=True).start()

    def _serve(self, index: int, job: bytes) -> None:
        """Give one process its job and take its messages, until it ends."""
        channel = self._channels[index - 1]
        try:
            channel.write(job)
            self._briefed[index - 1].set()
            while (message := channel.receive())[0] in ("status", "meet"):
                if message[0] == "status":
                    self._note(index, message[1])
                else:
                    self._requests[index].put(message[1])
            if message[0] == "closed":
                status = self._processes[index - 1].wait()
                raise RailplanError(f"Worker {index} {how_it_ended(status)}")
            self._end(index, message[1])
        except Exception as error:
            self._fail(index, error)

    def _host(self) -> None:
        """Hold the meetings in order. Each waits for all who still search, so that a counted run repeats exactly."""
        waiting: dict[int, Request] = {}
        while True:
            for index, requests in enumerate(self._requests):
                if index not in waiting and index not in self._endings:
                    request = requests.get()
                    if isinstance(request, Ending):
                        self._endings[index] = request
                    else:
                        waiting[index] = request
            if not waiting:
                return
            due = min(meeting for meeting, _ in waiting.values())
            present = [index for index in sorted(waiting) if waiting[index][0] == due]
            offers = {index: waiting.pop(index)[1] for index in present} | {
                index: ending.best
                for index, ending in self._endings.items()
                if ending.best and ending.status and ending.status.phase == due[0]  # other phases score otherwise
            }
            solutions = [offers[index] for index in sorted(offers)]
            if channels := [self._channels[index - 1] for index in present if index]:
                message = self._packed(channels[0], solutions)
                for channel in channels:
                    channel.write(message)
            if 0 in present:  # this process goes on last, once the solutions are packed
                self._answers.put(solutions)

    def _packed(self, channel: Channel, solutions: Sequence[Solution | None]) -> bytes:
        try:
            with self._using_solutions:
                return channel.packed("solutions", solutions)
        except Exception as error:
            self._failure, self.stopping = RailplanError(f"A solution cannot be sent to a worker: {error!r}"), True
            return channel.packed("solutions", [None])
