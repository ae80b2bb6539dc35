"""Keeps the best solution of a run on disk, so that a process that is killed loses little."""

import time
from collections.abc import Callable
from pathlib import Path

from railplan.core.engine.protocols import Solution
from railplan.core.errors import RailplanError
from railplan.core.kernel.assignment import Assignment
from railplan.core.model.instance import Instance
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
    """Has `save` write the best solution that it was offered. Without a folder it does nothing."""

    def __init__(self, folder: Path | None, save: Callable[[Path, Solution], object]) -> None:
        self._folder, self._save = folder, save
        self._best: Solution | None = None
        self._written: Solution | None = None
        self._pause, self._due = FIRST_SECONDS, time.monotonic() + FIRST_SECONDS
        self.failure: str | None = None

    def offer(self, solution: Solution) -> None:
        if self._best is None or solution.beats(self._best):
            self._best = portable(solution)

    def write_if_due(self, *, in_a_hurry: bool = False) -> None:
        if self._best is not None and time.monotonic() >= self._due and not (in_a_hurry and self._is_slow(self._best)):
            self._write()

    def _is_slow(self, solution: Solution) -> bool:
        return False

    def write_before_finishing(self) -> None:
        self._due = 0.0
        self.write_if_due(in_a_hurry=True)

    def _write(self) -> None:
        """A checkpoint that fails must not end the run that it is meant to protect."""
        best = self._best
        if self._folder is None or best is None or best is self._written:
            return
        began = time.monotonic()
        try:
            self._save(self._folder, best)
            self._written = best
        except (OSError, RailplanError) as error:
            self.failure = f"A checkpoint could not be written to {self._folder}: {error}"
        cost = time.monotonic() - began
        self._pause = min(max(2 * self._pause, 50 * cost), LONGEST_SECONDS)
        self._due = began + self._pause


class PlanCheckpoints(Checkpoints):
    def __init__(self, folder: Path | None, problem: LineProblem, config: Config, instance: Instance) -> None:
        """A checkpoint keeps today's lines of the `instance`, which the problem may have rounded or replaced."""
        super().__init__(folder, self._save_plan)
        self._problem, self._config, self._instance = problem, config, instance

    def _is_slow(self, solution: Solution) -> bool:
        """Finding the trains of a plan that has none takes as long as the final check."""
        return not all(line.trains for line in solution.state.lines)

    def _save_plan(self, folder: Path, best: Solution) -> None:
        problem = self._problem
        plan = as_scored(best.state, problem, self._config).plan if self._is_slow(best) else best.state
        figures = {"objective": problem.objective.name, "value": problem.sign * best.value}
        save_checkpoint(folder, plan, self._instance, figures | {"feasible": not best.violation})
