"""Moves that change where lines call. Each may change all of a line's trains, or part off some as a variant."""

from collections.abc import Iterable
from random import Random

from attrs import define, field

from railplan.core.line_search import Search
from railplan.core.model.instance import Instance
from railplan.core.model.plan import Edit, Line, Plan
from railplan.moves.parting import Parting
from railplan.moves.tools import between, other_line_through, pick


@define
class _CallsMove:
    _parting: Parting = field(init=False, repr=False, eq=False)

    def is_of_use(self, search: Search) -> bool:
        return any(rules.may_call - rules.must_call for rules in search.problem.instance.services.values())

    def prepare(self, search: Search) -> None:
        self._parting = Parting(search)

    def _edit(self, plan: Plan, rng: Random, *changes: tuple[Line, str | None, frozenset[int]]) -> Edit | None:
        """Each change is a line with its new service and passes."""
        lines, added = [line for line, _, _ in changes], []
        count = self._parting.count(lines, plan, rng)
        for line, service, passes in changes:
            trains, staying = self._parting.part(line, count, rng)
            if (variant := self._parting.editor.line(line.stops, trains, service, passes)) is None:
                return None
            added += [variant, staying] if staying else [variant]
        return Edit(lines, added)


def _service_that_chooses(line: Line, stations: Iterable[int], instance: Instance, rng: Random) -> str | None:
    """A service that may both call at and pass these stations: the line's own if it may."""
    able = [
        name
        for name, rules in instance.services.items()
        if all(stop in rules.may_call and stop not in rules.must_call for stop in stations)
    ]
    own = instance.service_of(line).name
    return own if own in able else pick(able, rng) if able else None


@define
class ToggleCall(_CallsMove):
    """Pass a station or a few in a row where a line called, or call there again. Its service changes if it must."""

    def propose(self, plan: Plan, instance: Instance, rng: Random) -> Edit | None:
        line = pick(plan.lines, rng)
        if len(line.stops) < 3:
            return None
        first = between(1, len(line.stops) - 2, rng)
        last = first if rng.random() < 0.75 else between(first, min(first + 4, len(line.stops) - 2), rng)
        if (service := _service_that_chooses(line, line.stops[first : first + 1], instance, rng)) is None:
            return None
        stations = line.stops[first : last + 1]
        passes = line.passes.difference(stations) if stations[0] in line.passes else line.passes.union(stations)
        return self._edit(plan, rng, (line, service, passes))


@define
class SwapCalls(_CallsMove):
    """A line calls at a station that it passed. Another line passes it instead, or the first passes another."""

    def propose(self, plan: Plan, instance: Instance, rng: Random) -> Edit | None:
        line = pick(plan.lines, rng)
        if not line.passes:
            return None
        station = pick(sorted(line.passes), rng)
        if rng.random() < 0.25:
            return self._edit(plan, rng, (line, line.service, line.passes ^ {station, pick(line.calls, rng)}))
        other = other_line_through(station, line, plan, rng)
        if other is None or station in other.passes:
            return None
        if (service := _service_that_chooses(other, (station,), instance, rng)) is None:
            return None
        return self._edit(
            plan, rng, (line, line.service, line.passes - {station}), (other, service, other.passes | {station})
        )


@define
class ChangeService(_CallsMove):
    """Run a line as another service. It keeps its calls where it may, or calls only where it must."""

    def is_of_use(self, search: Search) -> bool:
        return len(search.problem.instance.services) > 1

    def propose(self, plan: Plan, instance: Instance, rng: Random) -> Edit | None:
        line = pick(plan.lines, rng)
        if not (others := [rules for rules in instance.services.values() if rules is not instance.service_of(line)]):
            return None
        rules, passes = pick(others, rng), line.passes if rng.random() < 0.8 else frozenset(line.stops)
        trains, staying = self._parting.part(line, self._parting.count((line,), plan, rng), rng)
        if trains and not rules.allows(trains):
            count = sum(trains.values())
            nearest = min(rules.service.frequencies or [count], key=lambda allowed: abs(allowed - count))
            trains = {pick(rules.types, rng): nearest}
        variant = self._parting.editor.line(line.stops, trains, rules.name, passes)
        if variant is None:
            return None
        return Edit((line,), (variant, staying) if staying else (variant,))
