"""A sparse linear model, minimised by HiGHS within a time limit."""

import math
import threading
import time
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import highspy
import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csc_array

from railplan.core.model.arrays import Floats, Ints

POLL_SECONDS = 0.02
GRACE_SECONDS = 0.25  # for HiGHS to notice that its time is up


class Answer(NamedTuple):
    values: Floats | None  # the best feasible point, if one was found
    objective: float  # at that point, or infinity
    lower_bound: float  # proven, or minus infinity
    optimal: bool


NO_ANSWER = Answer(None, math.inf, -math.inf, False)
# After any other status, such as an error or an unbounded model, HiGHS's figures mean nothing.
_SOUND_ENDS = (
    "kOptimal",
    "kInfeasible",
    "kTimeLimit",
    "kIterationLimit",
    "kSolutionLimit",
    "kInterrupt",
    "kHighsInterrupt",
)


class LinearModel:
    """Built in blocks: each call adds many columns, rows or terms, and scalars are broadcast."""

    def __init__(self) -> None:
        self.column_count = self.row_count = 0
        self._columns: list[Floats] = [np.zeros((4, 0))]
        self._rows: list[Floats] = [np.zeros((2, 0))]
        self._terms: list[Floats] = [np.zeros((3, 0))]

    @staticmethod
    def _block(*parts: ArrayLike) -> Floats:
        return np.array([part.ravel() for part in np.broadcast_arrays(*parts)], float)

    def columns(
        self, cost: ArrayLike, lower: ArrayLike = 0, upper: ArrayLike = math.inf, *, whole: bool = False
    ) -> Ints:
        """Add a variable for each cost, and give their indices in the same shape."""
        self._columns.append(self._block(cost, lower, upper, whole))
        first, self.column_count = self.column_count, self.column_count + np.size(cost)
        return np.arange(first, self.column_count).reshape(np.shape(cost))

    def rows(self, lower: ArrayLike, upper: ArrayLike) -> Ints:
        """Add constraints with these bounds, and give their indices in the same shape."""
        shape = np.broadcast_shapes(np.shape(lower), np.shape(upper))
        self._rows.append(self._block(lower, upper))
        first, self.row_count = self.row_count, self.row_count + math.prod(shape)
        return np.arange(first, self.row_count).reshape(shape)

    def terms(self, rows: ArrayLike, columns: ArrayLike, coefficients: ArrayLike = 1) -> None:
        """Terms in the same place add up."""
        self._terms.append(self._block(rows, columns, coefficients))

    def _load(self, highs: Any, *, relaxed: bool) -> bool | None:
        """Pass the model on, and say whether it has whole variables. None if HiGHS refuses it, as for huge numbers."""
        cost, lower, upper, whole = np.concatenate(self._columns, axis=1)
        row, column, coefficient = np.concatenate(self._terms, axis=1)
        matrix = csc_array((coefficient, (row.astype(int), column.astype(int))), (self.row_count, self.column_count))
        integrality = np.zeros(len(whole), np.int32) if relaxed else whole.astype(np.int32)
        row_lower, row_upper = np.concatenate(self._rows, axis=1)
        status = highs.passModel(
            self.column_count, self.row_count, matrix.nnz,
            int(highspy.MatrixFormat.kColwise), int(highspy.ObjSense.kMinimize), 0.0,
            cost, lower, upper, row_lower, row_upper,
            matrix.indptr.astype(np.int32), matrix.indices.astype(np.int32), matrix.data, integrality,
        )  # fmt: skip
        return None if status == highspy.HighsStatus.kError else bool(integrality.any())

    def solve(
        self,
        seconds: float | None = None,
        *,
        start: tuple[Ints, Floats] | None = None,
        relaxed: bool = False,
        interrupted: Callable[[], bool] = lambda: False,
        options: Mapping[str, Any] | None = None,
    ) -> Answer:
        """Minimise. `start` gives columns and their values, and `relaxed` drops the need for whole values."""
        deadline = math.inf if seconds is None else time.monotonic() + seconds
        highs = highspy.Highs()
        for key, value in {"output_flag": False, "threads": 1, **(options or {})}.items():
            highs.setOptionValue(key, value)
        if (is_mixed := self._load(highs, relaxed=relaxed)) is None:
            return NO_ANSWER
        if start is not None:
            highs.setSolution(len(start[0]), start[0].astype(np.int32), start[1].astype(float))
        highs.setOptionValue("time_limit", max(deadline - time.monotonic(), 0.0))
        so_far = _SoFar(highs)
        if not _run(highs, lambda: interrupted() or time.monotonic() >= deadline):
            return so_far.answer
        info, status = highs.getInfo(), highs.getModelStatus().name
        if status not in _SOUND_ENDS:
            return NO_ANSWER
        optimal = status == "kOptimal"
        found = info.primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible
        objective = info.objective_function_value if found else math.inf
        bound = info.mip_dual_bound if is_mixed else objective if optimal else -math.inf
        return Answer(np.array(highs.getSolution().col_value) if found else None, objective, bound, optimal)


class _SoFar:
    """What HiGHS has reported of a mixed-integer model that it is still working on."""

    def __init__(self, highs: Any) -> None:
        self.answer = NO_ANSWER
        highs.cbMipImprovingSolution.subscribe(self._improved)
        highs.cbMipInterrupt.subscribe(self._looked_up)

    def _improved(self, event: Any) -> None:
        found = event.data_out
        self.answer = self.answer._replace(
            values=np.array(found.mip_solution), objective=found.objective_function_value
        )

    def _looked_up(self, event: Any) -> None:
        self.answer = self.answer._replace(lower_bound=event.data_out.mip_dual_bound)


def _run(highs: Any, interrupted: Callable[[], bool]) -> bool:
    """Solve on another thread, so that this one still sees Ctrl-C. Says whether HiGHS has ended.

    Its heuristics can go on for seconds without looking up. It is then left to end by itself.
    """
    highs.HandleUserInterrupt = True
    finished = threading.Event()

    def solve() -> None:
        try:
            highs.run()
        finally:
            finished.set()

    threading.Thread(target=solve).start()
    try:
        while not finished.wait(POLL_SECONDS) and not interrupted():
            pass
    finally:
        highs.cancelSolve()
    return finished.wait(GRACE_SECONDS)
