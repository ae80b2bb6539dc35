"""A local search over any problem, assembled from plugins."""

import time
from collections import deque
from collections.abc import Callable, Sequence
from copy import deepcopy
from functools import cached_property
from random import Random
from typing import Any, Generic

from attrs import evolve
from typing_extensions import TypeVar

from railplan.core.engine import losses
from railplan.core.engine.chores import Exchange, Meetings, Mending, Repricing, mend
from railplan.core.engine.clock import Clock
from railplan.core.engine.move_stats import MoveStats
from railplan.core.engine.phase import Budget, MoveSlot, Named, Phase
from railplan.core.engine.problem import Problem
from railplan.core.engine.protocols import KnowsItsUse, Prepares, Solution, Verdict
from railplan.core.engine.shortlist import Shortlist
from railplan.core.engine.tariff import Tariff
from railplan.core.engine.turns import Turns

ProblemT = TypeVar("ProblemT", bound=Problem, default=Any)


class Search(Generic[ProblemT]):
    """One worker's search. Plugins read its public attributes, and change none of them but `notes`.

    The plugin that owns the loop drives it with `running`, `step`, `neighbour`, `score` and `move_to`. It may also set
    `alternatives`, `attempt_progress` and `adjusts`.
    """

    current: Solution
    best: Solution
    start: Solution
    phase: Phase

    def __init__(
        self,
        problem: ProblemT,
        rng: Random,
        *,
        watch: Callable[["Search[ProblemT]"], None] | None = None,
        exchange: Exchange | None = None,
        worker: int = 0,
        workers: int = 1,
    ) -> None:
        """`watch` is called ten times a second. `exchange` trades a solution for those of all workers."""
        self.problem, self.rng, self.worker, self.workers = problem, rng, worker, workers
        self.iteration = 0  # in this phase; one move's turn
        self.progress = 0.0  # the share of this phase's budget that is spent
        self.cycles = 1  # how often the schedules of temperatures and prices run in this phase
        self.attempt_progress: float | None = None  # where a loop makes several attempts; the schedules follow it
        self.adjusts: Callable[[Any], Any | None] | None = None  # alters each move's state, or has another drawn
        self.best_iteration = 0  # of this phase's last new best
        self.candidates = 0  # scored, in all phases
        self.stats: dict[str, MoveStats] = {}
        self.accepted = deque[Any](maxlen=200)  # the latest edits, for a sharing to take and pass on
        self.stopped_by = "budget"
        self.shortlist = Shortlist(problem.parts)
        self.alternatives: list[Solution] = []  # good ones that really differ, if the loop finds any
        self.notes: dict[str, Any] = {}  # whatever plugins want to hand back with the result
        self.has_begun = False  # whether there is a `current`, a `best` and a `start` yet
        self.tariff: Tariff | None = None  # the prices in force, in a phase with a pricing
        self._earlier_iterations = 0
        self._viewed: tuple[Solution | None, Any] = None, None
        self._clock, self._exchange, self._meter = Clock(self, watch), exchange, problem.meter

    @property
    def moves(self) -> tuple[MoveSlot, ...]:
        return self.phase.moves

    @property
    def seconds(self) -> float:
        """Since this phase began."""
        return time.monotonic() - self._clock.started

    @property
    def iterations_in_all(self) -> int:
        return self._earlier_iterations + self.iteration

    @property
    def cycle_progress(self) -> float:
        if self.attempt_progress is not None:
            return self.attempt_progress
        return self.progress * self.cycles % 1 if self.cycles > 1 else self.progress

    @property
    def must_end(self) -> bool:
        """Whether time is up or the user has interrupted; for plugins that take long over one call."""
        return self._clock.is_out_of_time()

    @property
    def size(self) -> int:
        """The number of parts in the current state, for defaults that scale."""
        return max(len(self.problem.parts(self.current.state)), 1)

    @property
    def view(self) -> Any:
        """The problem's view of the current solution. It is the same object until that changes."""
        if self._viewed[0] is not self.current:
            self._viewed = self.current, self.problem.view(self.current, self.phase.scorer)
        return self._viewed[1]

    @property
    def noise(self) -> float:
        """A loss below this is a rounding error."""
        return 1e-11 * abs(self.current.value)

    @property
    def mild_share(self) -> float:
        """The share of losses that are below the typical one."""
        return self.problem.mild_share if self.phase.pricing else Problem.mild_share

    @cached_property
    def least_typical_loss(self) -> float:
        """A low quantile is at the mercy of a few moves that change next to nothing, so the problem may set a floor."""
        return self.problem.small_loss(self.current.state) if self.phase.pricing else 0.0

    @cached_property
    def typical_loss(self) -> float:
        """What a mildly bad move costs. It is measured when it is first asked for in a phase."""
        return losses.typical_loss(self)

    def net(self, solution: Solution) -> Solution:
        """With prices in force, the solution as a feasible one that is worth less by what its broken rules cost."""
        return self.tariff.net(solution) if self.tariff else solution

    def running(self) -> bool:
        """Whether the phase goes on. It also updates `progress` and does the chores, which may change `current`."""
        return self._meter.run(self._goes_on)

    def _goes_on(self) -> bool:
        if not self._clock.tick():
            return False
        for chore in self._chores:
            chore.do_if_due()
        return self._clock.stops_allow()

    def step(self) -> Verdict:
        """One iteration of local search: choose a move, score its edit, and ask acceptance and disturbance."""
        return self._meter.run(self._turns.step)

    def neighbour(self) -> Solution | None:
        """One iteration that leaves `current` alone: its scored neighbour by the next move, or None if that has none.

        The neighbour may be infeasible. It becomes `best` if it beats that.
        """
        return self._meter.run(self._turns.neighbour)

    def score(self, state: Any) -> Solution:
        """Score any state in full, with this phase's scorer."""
        self.candidates += 1
        with self._meter.calling("scorer", self.phase.scorer.name):
            if (solution := self.phase.scorer.plugin.score(state, None)) is None:
                raise ValueError("it gave no score, though there was no cutoff")
        return solution

    def move_to(self, solution: Solution) -> None:
        """Make a solution the current one, and the best if it beats that."""
        self.current = solution
        if solution.beats(self.best):
            self.best, self.best_iteration = solution, self.iteration

    def interrupt(self) -> None:
        """End the search after this iteration. Safe from a signal handler or another thread."""
        self._clock.is_interrupted = True

    def run(self, state: Any, phases: Sequence[Phase], budget: Budget) -> Solution:
        """Run the phases in turn. What one leaves of its budget goes to the later ones."""
        for index, phase in enumerate(phases):
            self.begin(phase, state, budget.part(phase.share / sum(later.share for later in phases[index:])))
            with self._meter.calling("search", phase.search.name):
                self.phase.search.plugin.run(self)
            mend(self)
            if not self._clock.has_ended:
                self.stopped_by = phase.search.name
            if self._clock.is_interrupted:
                self.stopped_by = "interrupt"
                break
            state = self.best.state
            if budget.iterations is not None:
                budget = Budget(max(budget.iterations - self.iteration, 0), budget.deadline)
        return self.best

    def begin(self, phase: Phase, state: Any, budget: Budget) -> None:
        """Set up a phase at this state, with fresh copies of its plugins."""
        if self.has_begun and state is self.best.state and phase.scorer.name == self.phase.scorer.name:
            self.current = self.best  # its detail may hold more than the state does
        self.phase, self._earlier_iterations = self.problem.adapted(deepcopy(phase)), self.iterations_in_all
        self.iteration, self.progress, self.cycles, self.best_iteration = 0, 0.0, 1, 0
        self.stopped_by, self.tariff, self.attempt_progress, self.adjusts = "budget", None, None, None
        for name in ("typical_loss", "least_typical_loss"):
            self.__dict__.pop(name, None)
        self._clock.start(budget)
        self._prepare("scorer", self.phase.scorer)
        self._stand_at(state)
        self.phase = evolve(self.phase, moves=self._moves_of_use() or self.moves)
        net_search = NetSearch(self)
        for kind, named in list(self.phase.plugins())[1:]:
            (net_search if kind == "acceptance" else self)._prepare(kind, named)
        self._turns, self._chores = Turns(self, net_search), list[Repricing | Mending | Meetings]()
        if self.phase.pricing:
            self._chores += [Repricing(self, self.phase.pricing), Mending(self)]
        if self.phase.sharing and self._exchange:
            self._chores.append(Meetings(self, self.phase.sharing, self._exchange))

    def _stand_at(self, state: Any) -> None:
        self.current = self.score(state)
        if not self.has_begun:
            self.best, self.has_begun = self.current, True
            mend(self)
            self.start = self.best
        if not self.best.beats(self.current):  # a scorer that draws at random may not find the best again
            self.best = self.current

    def _moves_of_use(self) -> tuple[MoveSlot, ...]:
        useful = []
        for slot in self.moves:
            with self._meter.calling("move", slot.name, calls=0):
                if not isinstance(slot.plugin, KnowsItsUse) or slot.plugin.is_of_use(self):
                    useful.append(evolve(slot, weight=slot.weight * slot.factors.get(self.problem.model, 1.0)))
        return tuple(slot for slot in useful if slot.weight)

    def _prepare(self, kind: str, named: Named[Any] | MoveSlot) -> None:
        if isinstance(named.plugin, Prepares):
            with self._meter.calling(kind, named.name, calls=0):
                named.plugin.prepare(self)


class NetSearch(Search):
    """A search as its acceptance sees it. It shares every attribute, but `current` is net of its charges."""

    def __init__(self, search: Search) -> None:
        self.__dict__ = search.__dict__

    @property
    def current(self) -> Solution:
        current: Solution = self.__dict__["current"]
        return self.tariff.net_current(current) if self.tariff else current

    @current.setter
    def current(self, solution: Solution) -> None:
        self.__dict__["current"] = solution
