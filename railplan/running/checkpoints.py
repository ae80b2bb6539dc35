"""Keeps the best plan of a run on disk, so that a process that is killed loses little."""

import time
from pathlib import Path

from railplan.core.engine.protocols import Solution
from railplan.core.errors import RailplanError
from railplan.core.kernel.assignment import Assignment
from railplan.core.model.plan import Plan
from railplan.core.problem import LineProblem
from railplan.formats.result_folder import save_checkpoint
from railplan.plugins.config import Config
from railplan.running.scoring import as_scored

FIRST_SECONDS, LONGEST_SECONDS = 1.0, 20.0  # the pause between two checkpoints doubles from one to the other


def portable(solution: Solution) -> Solution:
    """Without its scorer's detail, which may be large, but with the trains that this held."""
    state = solution.detail.plan if isinstance(solution.detail, Assignment) else solution.state
    return Solution(state, solution.value, solution.violation)


class Checkpoints:
    """Writes the best solution that it was offered. Without a folder it does nothing."""

    def __init__(self, folder: Path | None, problem: LineProblem, config: Config) -> None:
        self._folder, self._problem, self._config = folder, problem, config
        self._best: Solution | None = None
        self._written: Solution | None = None
        self._pause, self._due = FIRST_SECONDS, time.monotonic() + FIRST_SECONDS
        self.failure: str | None = None

    def offer(self, solution: Solution) -> None:
        if self._best is None or solution.beats(self._best):
            self._best = portable(solution)

    def write_if_due(self, *, in_a_hurry: bool) -> None:
        """Finding the trains of a plan that has none takes as long as the final check, so a run in a hurry does not."""
        if self._best is None or time.monotonic() < self._due:
            return
        if not in_a_hurry or all(line.trains for line in self._best.state.lines):
            self._write()

    def write_before_finishing(self) -> None:
        self._due = 0.0
        self.write_if_due(in_a_hurry=True)

    def _write(self) -> None:
        """A checkpoint that fails must not end the run that it is meant to protect."""
        best, problem = self._best, self._problem
        if self._folder is None or best is None or best is self._written:
            return
        began = time.monotonic()
        try:
            figures = {"objective": problem.objective.name, "value": problem.sign * best.value}
            figures["feasible"] = not best.violation
            save_checkpoint(self._folder, self._with_trains(best.state), problem.instance, figures)
            self._written = best
        except (OSError, RailplanError) as error:
            self.failure = f"A checkpoint could not be written to {self._folder}: {error}"
        cost = time.monotonic() - began
        self._pause = min(max(2 * self._pause, 50 * cost), LONGEST_SECONDS)
        self._due = began + self._pause

    def _with_trains(self, plan: Plan) -> Plan:
        if all(line.trains for line in plan.lines):
            return plan
        return as_scored(plan, self._problem, self._config).plan
