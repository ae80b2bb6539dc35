"""What every run does around its search, whatever the problem."""

import time
from collections.abc import Sequence

from railplan.core.engine.protocols import Solution
from railplan.core.errors import RailplanError
from railplan.running.job import Ending
from railplan.running.monitor import Monitor
from railplan.running.scoring import compile_scorers
from railplan.running.team import Task, Team


def compile_for(team: Team, task: Task, monitor: Monitor) -> None:
    """Time that goes into compiling is not counted; time that goes into reading the cache is."""
    began, announced = time.monotonic(), False

    def announce() -> None:
        nonlocal announced
        if team.stopping:
            raise monitor.failure or KeyboardInterrupt  # there is no plan yet that waiting would save
        if not announced:
            announced = True
            monitor.stage("compiling")

    compile_scorers(task.config, task.problem, announce)
    if announced:
        # Where no cache can be written, each worker has to compile for itself.
        team.compile(task, announce)
        monitor.began += time.monotonic() - began


def outcome_of(endings: Sequence[Ending]) -> tuple[Solution, str, RailplanError | None]:
    """The best solution of all workers, what stopped the one that found it, and any worker's error."""
    error = next((ending.error for ending in endings if ending.error), None)
    solutions = [(ending.best, ending.stopped_by) for ending in endings if ending.best]
    if not solutions:
        raise error or RailplanError("No worker scored a plan.")
    return *min(solutions, key=lambda pair: (pair[0].violation, -pair[0].value)), error
