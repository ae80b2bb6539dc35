"""Comparing two plans."""

from attrs import evolve

from railplan.api.result import Result
from railplan.views.analyses import difference
from railplan.views.analyses.sources import PlanSource, ResultSource


def diff(before: PlanSource | None, after: ResultSource) -> difference.Difference:
    """Compare two results or result folders.

    `before` may also be a plan or a plan file, which is evaluated on the instance of `after`. None stands for today's
    lines if the instance has them, and else for the start of the search.
    """
    found = difference.diff(before, after)
    return evolve(found, before=Result.of(found.before), after=Result.of(found.after))
