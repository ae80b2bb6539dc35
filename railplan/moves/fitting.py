"""The base of the moves on paths. It fits their paths to the rules on single lines, and gives them trains."""

from random import Random
from typing import ClassVar

from attrs import define, field
from attrs.validators import ge, le, optional

from railplan.core.line_search import Search
from railplan.core.model.instance import Instance
from railplan.core.model.plan import Edit, Line, Plan, Stops
from railplan.moves.parting import Parting
from railplan.moves.path_rules import PathRules
from railplan.moves.tools import pick

Draw = tuple[tuple[Line, ...], tuple[Stops, ...]]
"""Lines and the paths that replace them. Where there are as many of both, each path goes with the line at its place."""


@define
class FittingMove:
    """With probability `grow`, new lines are extended as far as they may go.

    With probability `keep`, an old line stays: only some of its trains move to the new paths. By default that depends
    on the problem.
    """

    keep: float | None = field(default=None, validator=optional([ge(0), le(1)]))
    grow: float = field(default=0.0, validator=[ge(0), le(1)], kw_only=True)
    keep_without_trains: ClassVar[float] = 0.0
    _rules: PathRules | None = field(default=None, init=False, repr=False, eq=False)
    _parting: Parting | None = field(default=None, init=False, repr=False, eq=False)

    def prepare(self, search: Search) -> None:
        self._rules = PathRules(search.problem) if search.problem.has_line_rules or self.grow else None
        # An evaluator is shown plain paths, which then take all the trains of their lines.
        is_ranked = any(slot.evaluator and slot.plugin is self for slot in search.moves)
        self._parting = None if is_ranked else Parting(search, self.keep)

    def draw(self, plan: Plan, instance: Instance, rng: Random) -> Draw | None:
        raise NotImplementedError

    def propose(self, plan: Plan, instance: Instance, rng: Random) -> Edit | None:
        if (drawn := self.draw(plan, instance, rng)) is None:
            return None
        lines, paths = drawn
        if self._rules:
            grow = rng.random() < self.grow
            paths = tuple([self._rules.fitted(path, grow, rng) if len(path) > 1 else path for path in paths])
        if self._parting and not lines:
            return self._new_line(paths[0], plan, self._parting, instance, rng)
        if self._parting and lines[0].trains:
            return self._with_trains(lines, paths, plan, self._parting, rng)
        if plan.lines[0].trains or not (keep := self.keep_without_trains if self.keep is None else self.keep):
            return Edit(lines, paths)
        return Edit([line for line in lines if rng.random() >= keep], paths)

    @staticmethod
    def _new_line(path: Stops, plan: Plan, parting: Parting, instance: Instance, rng: Random) -> Edit | None:
        services = instance.parameters.services
        service = pick(services, rng).name if len(services) > 1 else services[0].name
        line = parting.editor.line(path, parting.new_trains(service, rng) if plan.lines[0].trains else None, service)
        return Edit((), (line,)) if line else None

    @staticmethod
    def _with_trains(
        lines: tuple[Line, ...], paths: tuple[Stops, ...], plan: Plan, parting: Parting, rng: Random
    ) -> Edit:
        count, moving, added = parting.count(lines, plan, rng), [], []
        for line in lines:
            trains, staying = parting.part(line, count, rng)
            moving.append(trains)
            if staying:
                added.append(staying)
        for place, path in enumerate(paths):
            donor = place % len(lines)
            if new := parting.editor.inherited(path, moving[donor], lines[donor], lines):
                added.append(new)
        return Edit(lines, added)
