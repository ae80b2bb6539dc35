"""Applies edits to plans. Equal lines are one object, so that scorers can remember them by identity."""

from collections.abc import Iterable, Sequence
from typing import Any

from attrs import evolve

from railplan.core.engine.protocols import InvalidEditError
from railplan.core.errors import InputError
from railplan.core.model.course import Trains
from railplan.core.model.instance import Instance
from railplan.core.model.plan import Edit, Line, Pattern, Plan, Stops, canonical, total_of
from railplan.core.per_line import REMEMBERED_LINES
from railplan.core.rules import Limits

NO_PASSES: frozenset[int] = frozenset()

Key = tuple[Stops, str | None, frozenset[int]]
"""A line's pattern as a search holds it, with None for the first service."""


class Editor:
    """In a search, lines run from their lower end to their higher, and have no ids."""

    keeps_order = False  # whether a line whose trains change keeps its place, or else comes last

    def __init__(self, instance: Instance, limits: Limits) -> None:
        self.instance, self._limits = instance, limits
        self._first_service = instance.parameters.services[0].name
        self._made: dict[tuple[Any, ...], Line | None] = {}
        self._fixed = {self._key(line): line.trains for line in self.merged(limits.fixed.values()).lines}
        self._before: tuple[Plan | None, dict[Key, Line]] = None, {}
        self._after: tuple[Plan | None, dict[Key, Line]] = None, {}

    @staticmethod
    def _key(line: Line) -> Key:
        return line.stops, line.service, line.passes

    def line(
        self, stops: Stops, trains: Trains | None = None, service: str | None = None, passes: frozenset[int] = NO_PASSES
    ) -> Line | None:
        """The line on a path, fitted to its service; None if nothing is left of it or it may not have these trains.

        It ends at its last stations where the service may call, and passes what it must and, of `passes`, what it may.
        """
        key = (stops, service, passes, *trains.items()) if trains else (stops, service, passes)
        if (line := self._made.get(key)) is None and key not in self._made:
            if len(self._made) > REMEMBERED_LINES:
                self._made.clear()
            line = self._fitted(stops, trains, service, passes)
            if line is not None:  # another request may have been fitted to the same line
                line = self._made.setdefault((*self._key(line), *(line.trains or {}).items()), line)
            self._made[key] = line
        return line

    def _fitted(self, stops: Stops, trains: Trains | None, service: str | None, passes: frozenset[int]) -> Line | None:
        if len(stops) < 2:
            return None
        if fault := self.instance.path_fault(stops):
            raise InvalidEditError(f"the invalid line {stops}: {fault}")
        if (rules := self.instance.services.get(service or self._first_service)) is None:
            raise InvalidEditError(f"a line of the unknown service {service!r}")
        if len(rules.may_call) < self.instance.size:
            places = [place for place, stop in enumerate(stops) if stop in rules.may_call]
            if len(places) < 2:
                return None
            stops = stops[places[0] : places[-1] + 1]
        if trains:
            for name, count in trains.items():
                if name not in self.instance.train_names or count < 0 or count != int(count):
                    raise InvalidEditError(f"a line with {count!r} trains of the type {name!r}")
            trains = {name: int(trains[name]) for name in self.instance.train_names if trains.get(name)}
            if not rules.allows(trains):
                return None
        service = None if service == self._first_service else service
        return Line(canonical(stops), trains or None, None, service, rules.passes_on(stops, passes))

    def with_trains(self, line: Line, trains: Trains | None) -> Line | None:
        return self.line(line.stops, trains, line.service, line.passes)

    def fitted(self, line: Line) -> Line | None:
        return self.line(line.stops, line.trains, line.service, line.passes)

    def _joined(self, known: Line, line: Line) -> Line | None:
        """Two lines of one pattern as one."""
        if not (known.trains and line.trains):
            return known if known.trains or not line.trains else line
        return self.with_trains(known, total_of([known.trains, line.trains]))

    def merged(self, lines: Iterable[Line]) -> Plan:
        """Any lines as a search holds them. Trains that their service does not allow are left to be set anew."""
        found: dict[Key, Line] = {}
        for given in lines:
            if bare := self.with_trains(given, None):
                line, key = self.fitted(given) or bare, self._key(bare)
                found[key] = (self._joined(found[key], line) or bare) if key in found else line
        return Plan(found.values())

    def normalised(self, plan: Plan) -> Plan:
        """A plan from anywhere as a search holds it: the same object if it is in that form already."""
        if plan is self._after[0]:
            return plan
        merged = self.merged(plan.lines)
        if not merged.lines:
            raise InputError("A plan to be scored has no lines.")
        return plan if merged == plan else merged

    def inherited(self, stops: Stops, trains: Trains | None, donor: Line, others: Iterable[Line]) -> Line | None:
        """A line on a new path, with the donor's service and calls, and elsewhere the calls of the others."""
        passes = donor.passes
        for other in others:
            if other.passes and other is not donor:
                passes = passes | other.passes.difference(donor.stops)
        line = self.line(stops, trains, donor.service, passes)
        return self._with_allowed_types(line) if line and trains and self._limits.forbidden_types else line

    def _with_allowed_types(self, line: Line) -> Line | None:
        """With as many trains and seats, if its own types may not use the path."""
        instance, limits, trains = self.instance, self._limits, line.trains or {}
        if set(trains).issubset(limits.types_on(line, instance)):
            return line
        seats = sum(kind.seats * trains.get(kind.name, 0) for kind in instance.parameters.trains)
        return self.with_trains(line, limits.cheapest_trains(instance, line, seats, count=line.frequency))

    def _added(self, item: Sequence[int] | Line, removed: Sequence[Line]) -> Line | None:
        if isinstance(item, Line):
            return self.fitted(item)
        try:
            stops = tuple(item)
            stations = set(stops)
        except TypeError:
            raise InvalidEditError(f"an edit that adds {item!r}, which is neither a path nor a Line") from None
        if not removed:
            return self.line(stops)
        donor = max(removed, key=lambda line: len(stations.intersection(line.stops))) if removed[1:] else removed[0]
        return self.inherited(stops, donor.trains, donor, removed)

    def index(self, plan: Plan) -> dict[Key, Line]:
        if plan is self._after[0]:
            self._before = self._after
        elif plan is not self._before[0]:
            self._before = plan, {self._key(line): line for line in plan.lines}
        self._after = None, {}
        return self._before[1]

    def apply(self, plan: Plan, edit: Edit) -> Plan | None:
        """The plan after an edit; None if it is the same or empty, alters a fixed line, or breaks a service's rules."""
        changed = self.changes(plan, edit)
        return None if changed is None else self._changed(self._before[1], changed)

    def changes(self, plan: Plan, edit: Edit) -> dict[Key, Line | None] | None:
        """What becomes of each pattern that an edit touches; None if it breaks a service's rules."""
        if not isinstance(edit, Edit):
            raise InvalidEditError(f"{edit!r}, which is neither an Edit nor None")
        before = self.index(plan)
        changed: dict[Key, Line | None] = {}
        removed = []
        for line in edit.remove:
            if not isinstance(line, Line) or (key := (line.stops, line.service, line.passes)) not in before:
                raise InvalidEditError(f"an edit that removes {line!r}, which is not a line of the plan")
            changed[key] = None
            removed.append(before[key])
        for item in edit.add:
            if (added := self._added(item, removed)) is not None:
                key = added.stops, added.service, added.passes
                known = changed[key] if key in changed else before.get(key)
                if known is not None and (added := self._joined(known, added)) is None:
                    return None
                changed[key] = added
            elif isinstance(item, Line) and len(item.stops) > 1:
                return None
        return changed

    def _changed(self, before: dict[Key, Line], changed: dict[Key, Line | None]) -> Plan | None:
        lines, differs = before.copy(), False
        for key, line in changed.items():
            old = before.get(key)
            if line is old or (line and old and line.trains == old.trains and line.periods == old.periods):
                continue
            if self._fixed and key in self._fixed and (line is None or self._fixed[key]):
                return None
            differs = True
            if line is None or not self.keeps_order:
                lines.pop(key, None)
            if line is not None:
                lines[key] = line
        if not (lines and differs):
            return None
        self._after = Plan(lines.values()), lines
        return self._after[0]


def without_trains(plan: Plan) -> Plan:
    """The same object if it has none."""
    if not any(line.trains for line in plan.lines):
        return plan
    return Plan(evolve(line, trains=None, periods=None) for line in plan.lines)


def by_pattern(plan: Plan, instance: Instance) -> dict[Pattern, Line]:
    """A plan's lines by pattern. The trains of lines with one pattern add up."""
    found: dict[Pattern, Line] = {}
    for line in plan.lines:
        known = found.setdefault(instance.pattern_of(line), line)
        if known is not line:
            periods = {name: total_of([known.trains_in(name), line.trains_in(name)]) for name in instance.periods}
            trains = total_of([known.trains or {}, line.trains or {}]) or None
            found[instance.pattern_of(line)] = evolve(known, trains=trains, periods=(trains and periods) or None)
    return found
