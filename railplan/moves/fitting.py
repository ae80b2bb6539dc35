"""Makes the lines that a move proposes fit the rules on single lines, so that fewer of its turns are wasted."""

from collections.abc import Callable
from random import Random

from attrs import define, field
from attrs.validators import ge, le

from railplan.core.engine.search import Search
from railplan.core.model.instance import Instance
from railplan.core.model.plan import Edit, Plan, Stops
from railplan.core.model.train_mix import ANY_NUMBER
from railplan.moves.tools import between, walk_on

FRUITLESS_STEPS = 8

Violation = Callable[[Stops], float]


@define
class FittingMove:
    """The base of the built-in moves. With probability `grow`, new lines are then extended as far as they may go."""

    grow: float = field(default=0.0, validator=[ge(0), le(1)], kw_only=True)
    _violation: Violation | None = field(default=None, init=False, repr=False, eq=False)
    _most: int = field(default=ANY_NUMBER, init=False, repr=False, eq=False)

    def prepare(self, search: Search) -> None:
        problem = search.problem
        self._violation = problem.line_violation if problem.has_line_rules else None
        self._most = problem.limits.max_stations

    def draw(self, plan: Plan, instance: Instance, rng: Random) -> Edit | None:
        raise NotImplementedError

    def propose(self, plan: Plan, instance: Instance, rng: Random) -> Edit | None:
        edit = self.draw(plan, instance, rng)
        if edit is None or not (self._violation or self.grow):
            return edit
        grow = rng.random() < self.grow
        return Edit(edit.remove, [self._fitted(tuple(path), grow, instance, rng) for path in edit.add if len(path) > 1])

    def _fitted(self, path: Stops, grow: bool, instance: Instance, rng: Random) -> Stops:
        if len(path) > self._most:
            first = between(0, len(path) - self._most, rng)
            path = path[first : first + self._most]
        elif grow:
            path = grown(path, self._most, instance, rng)
        return mended(path, self._violation, instance, rng) if self._violation else path


def mended(path: Stops, violation: Violation, instance: Instance, rng: Random) -> Stops:
    """Move the ends of a path at random, never further from the rules, until it meets them or nothing helps."""
    left, fruitless = violation(path), 0
    while left and fruitless < FRUITLESS_STEPS:
        path, fruitless = path[::-1] if rng.random() < 0.5 else path, fruitless + 1
        changed = path[:-1] if len(path) > 2 and rng.random() < 0.5 else walk_on(path, instance, rng, 0)
        if (after := violation(changed)) <= left:
            path, left, fruitless = changed, after, fruitless * (after == left)
    return path


def grown(path: Stops, most: int, instance: Instance, rng: Random) -> Stops:
    """Continue a path at random, at one end and then at the other, up to `most` stations."""
    path = path[::-1] if rng.random() < 0.5 else path
    for _ in range(2):
        while len(path) < most and len(longer := walk_on(path, instance, rng, 0)) > len(path):
            path = longer
        path = path[::-1]
    return path
