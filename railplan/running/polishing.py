"""Calls a config's polisher, and keeps it to its time."""

import math
import time
from collections.abc import Callable, Sequence
from copy import deepcopy

from attrs import evolve

from railplan.core.engine.blame import blame
from railplan.core.engine.phase import Named
from railplan.core.kernel.assignment import Assignment
from railplan.core.line_protocols import Polisher
from railplan.core.problem import LineProblem
from railplan.formats.findings import some
from railplan.strategies.polish.tidy import Tidy

PATIENCE_SECONDS = 10.0  # the least that a polish without a time limit is given
LEAST_SECONDS_TO_TIDY = 0.25  # even if time is up, since no plan should go out with nonsense in it


def polished(
    polish: Named[Polisher],
    assignment: Assignment,
    problem: LineProblem,
    seconds: float | None,
    interrupted: Callable[[], bool] = lambda: False,
    give_up_at: float = math.inf,
) -> Assignment:
    """The better of an assignment and its polish. The polisher is interrupted at `give_up_at` on `time.monotonic`."""
    with blame("polisher", polish.name):
        found = deepcopy(polish.plugin).polish(
            assignment, problem, seconds, lambda: interrupted() or time.monotonic() >= give_up_at
        )
        return problem.better(assignment, found)


def tidied(
    tidy: Named[Polisher],
    assignment: Assignment,
    problem: LineProblem,
    seconds: float | None,
    interrupted: Callable[[], bool],
) -> Assignment:
    """Unlike a polish, the outcome may be worse in the objective. It may not break more rules."""
    with blame("polisher", tidy.name):
        allowed = None if seconds is None else max(seconds, LEAST_SECONDS_TO_TIDY)
        found = deepcopy(tidy.plugin).polish(assignment, problem, allowed, interrupted)
        is_sound = found is assignment or problem.judge(found).violation <= problem.judge(assignment).violation
    return found if is_sound else assignment


def kept_above(tidy: Named[Polisher] | None, value: float, least: float) -> Named[Polisher] | None:
    """The built-in tidying with no more tolerance than leads from `value` down to `least`."""
    if not (tidy and isinstance(tidy.plugin, Tidy)) or value - tidy.plugin.tolerance * abs(value) >= least:
        return tidy
    return evolve(tidy, plugin=evolve(tidy.plugin, tolerance=max(value - least, 0) / (abs(value) or 1)))


def ranked(
    tidy: Named[Polisher] | None, plans: Sequence[Assignment], problem: LineProblem, record: float
) -> list[Assignment]:
    """By their value, since tidying may have cost the best plan its lead. One as good and much cheaper comes first."""
    by_value = sorted(plans, key=lambda own: -problem.judge(own).value)
    if not (tidy and isinstance(tidy.plugin, Tidy)):
        return by_value
    leader = tidy.plugin.leader(by_value, problem, record)
    return [leader, *(own for own in by_value if own is not leader)]


def untidy(
    tidy: Named[Polisher] | None, final: Assignment, problem: LineProblem, *, for_the_start: bool = False
) -> str | None:
    """A notice of what the built-in tidying had to leave in a plan."""
    if not (tidy and isinstance(tidy.plugin, Tidy)) or problem.judge(final).violation:
        return None
    if not (left := tidy.plugin.left_in(final, problem)):
        return None
    if for_the_start:
        return f"Tidying found no way to mend these within the rules, and do no worse than the start: {some(left, 3)}."
    return (
        f"Tidying found no way to mend these within the rules and {tidy.plugin.tolerance:.1%} of the objective: "
        f"{some(left, 3)}. A larger tidy.tolerance may help."
    )
