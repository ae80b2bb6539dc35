"""Makes the lines that a move proposes fit the rules on single lines, so that fewer of its turns are wasted."""

from collections.abc import Callable
from random import Random

from attrs import define, field
from attrs.validators import ge, le

from railplan.core.engine import Search
from railplan.core.instance import Instance
from railplan.core.plan import Edit, Plan, Stops
from railplan.moves.tools import walk_on

FRUITLESS_STEPS = 8

Violation = Callable[[Stops], float]


@define
class FittingMove:
    """The base of the built-in moves. With probability `grow`, new lines are then extended as far as they may go."""

    grow: float = field(default=0.0, validator=[ge(0), le(1)], kw_only=True)
    _violation: Violation | None = field(default=None, init=False, repr=False, eq=False)

    def prepare(self, search: Search) -> None:
        self._violation = search.problem.line_violation if search.problem.has_line_rules else None

    def draw(self, plan: Plan, instance: Instance, rng: Random) -> Edit | None:
        raise NotImplementedError

    def propose(self, plan: Plan, instance: Instance, rng: Random) -> Edit | None:
        edit = self.draw(plan, instance, rng)
        if edit is None or not (self._violation or self.grow):
            return edit
        paths = [tuple(path) for path in edit.add if len(path) > 1]
        if self._violation:
            paths = [mended(path, self._violation, instance, rng) for path in paths]
        if self.grow and rng.random() < self.grow:
            paths = [grown(path, self._violation or (lambda _: 0), instance, rng) for path in paths]
        return Edit(edit.remove, paths)


def mended(path: Stops, violation: Violation, instance: Instance, rng: Random) -> Stops:
    """Move the ends of a path at random, never further from the rules, until it meets them or nothing helps."""
    left, fruitless = violation(path), 0
    while left and fruitless < FRUITLESS_STEPS:
        path, fruitless = path[::-1] if rng.random() < 0.5 else path, fruitless + 1
        changed = path[:-1] if len(path) > 2 and rng.random() < 0.5 else walk_on(path, instance, rng, 0)
        if (after := violation(changed)) <= left:
            path, left, fruitless = changed, after, fruitless * (after == left)
    return path


def grown(path: Stops, violation: Violation, instance: Instance, rng: Random) -> Stops:
    """Continue a path at random, at one end and then at the other, while it meets the rules."""
    path = path[::-1] if rng.random() < 0.5 else path
    for _ in range(2):
        while len(longer := walk_on(path, instance, rng, 0)) > len(path) and not violation(longer):
            path = longer
        path = path[::-1]
    return path
