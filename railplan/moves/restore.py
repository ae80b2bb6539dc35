"""A move for searches that must stay near today's plan."""

from random import Random
from typing import ClassVar

from attrs import define, field

from railplan.core.line_search import Search
from railplan.core.model.instance import Instance
from railplan.core.model.plan import Edit, Line, Plan
from railplan.moves.tools import pick
from railplan.rules.changes import KnownLines


@define
class Restore:
    """Under `max_changed_lines`, put one of today's lines back, most often in place of the new line most like it."""

    whole_day: ClassVar[bool] = True
    _today: KnownLines | None = field(default=None, init=False, repr=False)

    def is_of_use(self, search: Search) -> bool:
        return search.problem.limits.today is not None

    def prepare(self, search: Search) -> None:
        if (today := search.problem.limits.today) is not None:
            self._today = KnownLines(search.problem.editor.merged(today.lines), search.problem.instance)

    def propose(self, plan: Plan, instance: Instance, rng: Random) -> Edit | None:
        gone, new = self._today.changes_in(plan) if self._today else ([], [])
        if not gone:
            return None
        old = pick(gone, rng)
        removed = [line for line in new if _same_pattern(old, line)]
        if new and not removed and rng.random() < 0.8:
            removed = [max(new, key=lambda line: len(set(line.stops) & set(old.stops)) + rng.random())]
        return Edit(removed, (old,))


def _same_pattern(line: Line, other: Line) -> bool:
    return line.stops == other.stops and line.service == other.service and line.passes == other.passes
