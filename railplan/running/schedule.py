"""How a run's time is shared out."""

import time
from typing import NamedTuple

from railplan.core.engine.blame import blame
from railplan.core.engine.phase import Named
from railplan.core.kernel.network import ServiceNetwork
from railplan.core.line_protocols import ClaimsTime, KnowsItsWorth, Polisher
from railplan.core.model.plan import Plan
from railplan.core.problem import LineProblem
from railplan.plugins.config import Config

MOST_RUNNERS_UP = 3
SECONDS_FOR_ATTEMPTS = 45  # the least default near today's plan, where one seed needs several attempts
POLISH_SHARE = 0.05  # for a polisher that names no `share` of its own
BOUND_SHARE, BOUND_SECONDS = 0.03, 0.5  # of a time limit, and without one
CHECK_SECONDS_PER_PAIR = 3e-5  # what the kernel takes over the final plan, roughly
WORTH_TIMING_SECONDS = 0.2  # a check that is expected to take longer is not left to that guess
SURPRISE = 3  # times the guess, beyond which a timing is repeated
CHECK_PER_ROUTING = 5  # the check took three times as long as the kernel's routing alone, at 350 stations


def _polish_seconds(named: Named[Polisher], problem: LineProblem, limit: float) -> float:
    polisher = named.plugin
    with blame("polisher", named.name):
        seconds = limit * (polisher.share if isinstance(polisher, ClaimsTime) else POLISH_SHARE)
        if isinstance(polisher, KnowsItsWorth) and not polisher.is_worthwhile(problem, seconds):
            return 0.0
    return seconds


def _routings(problem: LineProblem) -> int:
    return len(problem.instance.periods) or 1


def _timed_check(plan: Plan, problem: LineProblem) -> float:
    began = time.monotonic()
    _ = ServiceNetwork(problem.instance, plan).times
    return CHECK_PER_ROUTING * _routings(problem) * (time.monotonic() - began)


class Schedule(NamedTuple):
    """Seconds in all, and those kept back from the search."""

    time_limit: float | None
    check: float = 0.0
    polish: float = 0.0
    bound: float = BOUND_SECONDS
    tidy: float = 0.0
    plans: int = 1  # that are checked and tidied: the best, and its runners-up

    @classmethod
    def of(cls, config: Config, problem: LineProblem) -> "Schedule":
        size, limit = problem.instance.size, config.time_limit
        if limit is None and config.iterations is None and not all(phase.paces for phase in config.phases):
            least = 2 if problem.limits.today is None else SECONDS_FOR_ATTEMPTS
            limit = float(round(min(max(15 * (size / 35) ** 1.3, least), 600)))
        if limit is None:
            return cls(None)
        polish = _polish_seconds(config.polish, problem, limit) if config.polish else 0.0
        bound = limit * BOUND_SHARE if config.bound else 0.0
        tidy = _polish_seconds(config.tidy, problem, limit) if config.tidy else 0.0
        plans = 1 if problem.limits.today is None else 1 + MOST_RUNNERS_UP
        return cls(limit, CHECK_SECONDS_PER_PAIR * size**2 * _routings(problem), polish, bound, tidy, plans)

    def with_check_timed(self, plan: Plan, problem: LineProblem) -> "Schedule":
        """The same, with as much time for the final check as this machine needs for a plan like this one."""
        if self.check < WORTH_TIMING_SECONDS:
            return self
        check = _timed_check(plan, problem)
        if check > SURPRISE * self.check:  # a pause of the machine would take all the search's time
            check = min(check, _timed_check(plan, problem))
        return self._replace(check=check)

    @property
    def after_the_polish(self) -> float:
        """A tidied plan is checked again."""
        return self.tidy + self.check * (self.plans - 1 + bool(self.tidy))

    def search_seconds(self, workers: int) -> float | None:
        """With a second core, the bound is proven beside the check and the polish."""
        if self.time_limit is None:
            return None
        finish = self.check + self.polish + self.after_the_polish
        return self.time_limit - (max(finish, self.bound) if workers > 1 else finish + self.bound)
