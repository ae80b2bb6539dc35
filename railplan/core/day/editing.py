"""Applies edits to a day's plan. Each of its lines is made of a line for each period in which it runs."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence

from attrs import evolve

from railplan.core.editing import NO_PASSES, Editor
from railplan.core.engine.protocols import InvalidEditError
from railplan.core.model.course import Trains
from railplan.core.model.headways import in_proportion, line_with_same_headways, nearest_frequency
from railplan.core.model.instance import Instance
from railplan.core.model.plan import Line, Plan, Stops, total_of
from railplan.core.per_line import REMEMBERED_LINES, PerLine
from railplan.core.rules import Limits

PeriodLines = tuple[Line | None, ...]
"""A day's line as that of each period, or None where it does not run."""


class DayEditor(Editor):
    """Periods go by their numbers here. A line with only a total of trains runs them evenly through the day."""

    keeps_order = True  # so that a period which an edit leaves alone keeps its plan, and with it its score

    def __init__(self, instance: Instance, limits: Limits, periods: Mapping[str, Editor]) -> None:
        self._names, self.periods = tuple(periods), tuple(periods.values())
        self._whole: dict[tuple[int, ...], Line] = {}
        self._fits = PerLine(self._fit)
        self.period_lines = PerLine(self._split)
        self._plans: tuple[Plan | None, tuple[Plan, ...]] = None, ()
        self._kept_alive: list[PeriodLines] = []
        super().__init__(instance, limits)

    def _split(self, line: Line) -> PeriodLines:
        return tuple(
            editor.with_trains(line, line.trains_in(name)) if line.periods is None or name in line.periods else None
            for name, editor in zip(self._names, self.periods, strict=True)
        )

    def whole(self, parts: Sequence[Line | None]) -> Line | None:
        """The day's line that is made of these, which have one pattern and their trains."""
        if (line := self._whole.get(key := tuple(map(id, parts)))) is None and any(parts):
            if len(self._whole) > REMEMBERED_LINES:
                self._whole, self._kept_alive = {}, []
            first = next(filter(None, parts))
            periods = {name: part.trains or {} for name, part in zip(self._names, parts, strict=True) if part}
            line = Line(first.stops, total_of(periods.values()), None, first.service, first.passes, periods=periods)
            self._whole[key] = line
            self._kept_alive.append(tuple(parts))
            self._fits.remember(line, line)
            self.period_lines.remember(line, tuple(parts))
        return line

    def part(self, number: int, line: Line, mix: Trains, wanted: float) -> Line | None:
        """A period's line with this one's pattern, and about so many trains of this mix."""
        if wanted < 1e-9:
            return None
        editor = self.periods[number]
        count = nearest_frequency(wanted, editor.instance.service_of(line).service.frequencies)
        return editor.with_trains(line, in_proportion(mix, count))

    def plans(self, plan: Plan) -> tuple[Plan, ...]:
        """The plan of each period: the same objects for as long as it is asked about the same day."""
        if plan is not self._plans[0]:
            columns = zip(*self.period_lines.of_all(plan.lines), strict=True)
            self._plans = plan, tuple(Plan(filter(None, column)) for column in columns)
        return self._plans[1]

    def _fit(self, line: Line) -> Line | None:
        plain = super().line(line.stops, line.trains, line.service, line.passes)
        if plain is None or not (line.trains or line.periods):
            return plain
        periods, parameters = line.periods, self.instance.parameters
        if not periods or (line.trains and line.trains != total_of(periods.values())):
            periods = line_with_same_headways(plain, parameters, parameters).periods or {}
        if unknown := periods.keys() - self._names:
            raise InvalidEditError(f"a line with trains in the unknown period {min(unknown)!r}")
        parts = self._split(evolve(plain, periods=periods))
        return self.whole(parts) if sum(map(bool, parts)) == len(periods) else None

    def fitted(self, line: Line) -> Line | None:
        return self._fits(line)

    def line(
        self, stops: Stops, trains: Trains | None = None, service: str | None = None, passes: frozenset[int] = NO_PASSES
    ) -> Line | None:
        line = super().line(stops, trains, service, passes)
        return line and self.fitted(line)

    def inherited(self, stops: Stops, trains: Trains | None, donor: Line, others: Iterable[Line]) -> Line | None:
        if trains != donor.trains:
            return super().inherited(stops, trains, donor, others)
        bare = super().inherited(stops, None, donor, others)
        return bare and self.fitted(evolve(bare, trains=trains, periods=donor.periods))

    def _joined(self, known: Line, line: Line) -> Line | None:
        if not (known.trains and line.trains):
            return super()._joined(known, line)
        both = {name: total_of([known.trains_in(name), line.trains_in(name)]) for name in self._names}
        return self.fitted(known.with_periods(both))
