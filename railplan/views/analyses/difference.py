"""What changes from one plan to another."""

from collections import Counter
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from attrs import frozen

from railplan.core.errors import InputError
from railplan.core.model.arrays import Floats
from railplan.core.model.instance import Instance
from railplan.core.model.plan import Line
from railplan.core.result import Result
from railplan.views.analyses.headlines import Headline, headlines
from railplan.views.analyses.journeys import LISTED, minutes_of
from railplan.views.analyses.line_changes import KINDS, LineChange, line_changes
from railplan.views.analyses.sources import PlanSource, ResultSource, as_baseline, as_result
from railplan.views.wording import amount, finite, signed


class FigureChange(NamedTuple):
    before: Headline
    after: Headline

    @property
    def change(self) -> float:
        return self.after.value - self.before.value

    @property
    def text(self) -> str:
        """The change in the figure's unit, or nothing if it does not show."""
        if self.before.text == self.after.text:
            return ""
        if self.after.unit == "share":
            return f"{signed(round(100 * self.change, 1))} points"
        return f"{signed(round(self.change, 2))} min" if self.after.unit == "minutes" else signed(self.change)

    @property
    def relative(self) -> str:
        shows = self.text and self.after.unit != "share" and amount(round(self.before.value, 2)) != "0"
        return f"{self.change / abs(self.before.value):+.1%}" if shows else ""

    @property
    def verdict(self) -> str:
        gain = self.after.better * self.change
        return "" if not self.text or not gain else "better" if gain > 0 else "worse"


class PairChange(NamedTuple):
    """Two stations of the later instance, their passengers in both directions, and their minutes in each plan."""

    origin: int
    destination: int
    passengers: float
    before: float  # infinite without a route
    after: float


class Shift(NamedTuple):
    """All pairs that gain time, or all that lose it, and those among them with the most passenger-minutes at stake."""

    pairs: int
    passengers: float
    largest: list[PairChange]


@frozen(eq=False, slots=False, repr=False)
class Difference:
    """Two results side by side. Stations are matched by id, so the networks and parameters may differ."""

    before: Result
    after: Result
    label: str = "the baseline"  # what `before` is

    @cached_property
    def figures(self) -> list[FigureChange]:
        old = {row.label: row for row in headlines(self.before)}
        return [FigureChange(old[row.label], row) for row in headlines(self.after) if row.label in old]

    @cached_property
    def lines(self) -> list[LineChange]:
        return line_changes(self.before.assignment, self.after.assignment)

    @property
    def line_counts(self) -> dict[str, int]:
        counts = Counter(change.kind for change in self.lines)
        return {kind: counts[kind] for kind in KINDS}

    @cached_property
    def minutes_before(self) -> Floats:
        """Each pair's earlier time, by the later instance's indices; infinite where it had no route."""
        index = {station.id: place for place, station in enumerate(self.before.instance.stations)}
        old = np.array([index.get(station.id, -1) for station in self.after.instance.stations])
        padded = np.pad(minutes_of(self.before.assignment.times), (0, 1), constant_values=np.inf)
        minutes: Floats = padded[np.ix_(old, old)]
        return minutes

    @cached_property
    def gains(self) -> Shift:
        return self._shift(quicker=True)

    @cached_property
    def losses(self) -> Shift:
        return self._shift(quicker=False)

    def _shift(self, *, quicker: bool) -> Shift:
        demand, before, after = self.after.instance.demand, self.minutes_before, minutes_of(self.after.assignment.times)
        both_ways = np.triu(demand + demand.T)
        pairs = np.nonzero((both_ways > 0) & (after < before if quicker else after > before))
        passengers = both_ways[pairs]
        largest = np.lexsort((-passengers, -passengers * np.abs(after[pairs] - before[pairs])))[:LISTED]
        columns = (*pairs, passengers, before[pairs], after[pairs])
        listed = list(map(PairChange, *(column[largest].tolist() for column in columns)))
        return Shift(len(passengers), float(passengers.sum()), listed)

    def summary(self) -> dict[str, Any]:
        """The changes, as `railplan diff --json` prints them."""
        return {
            "figures": {
                row.after.key: {"before": row.before.value, "after": row.after.value, "change": row.change}
                for row in self.figures
            },
            "feasible": {"before": self.before.feasible, "after": self.after.feasible},
            "lines": [
                {
                    "change": change.kind,
                    "before": _line_summary(self.before.instance, change.before),
                    "after": _line_summary(self.after.instance, change.after),
                }
                for change in self.lines
            ],
            "gains": self._shift_summary(self.gains),
            "losses": self._shift_summary(self.losses),
        }

    def _shift_summary(self, shift: Shift) -> dict[str, Any]:
        stations = self.after.instance.stations
        largest = [
            {
                "origin": stations[pair.origin].id,
                "destination": stations[pair.destination].id,
                "passengers": pair.passengers,
                "minutes_before": finite(pair.before),
                "minutes_after": finite(pair.after),
            }
            for pair in shift.largest
        ]
        return shift._asdict() | {"largest": largest}

    def __repr__(self) -> str:
        lines = ", ".join(f"{count} {kind}" for kind, count in self.line_counts.items())
        return f"<Difference: profit {signed(self.after.profit - self.before.profit)}; lines: {lines}>"


def _line_summary(instance: Instance, line: Line | None) -> dict[str, Any] | None:
    if line is None:
        return None
    stations = [instance.stations[stop].id for stop in line.stops]
    return {"id": line.id, "stations": stations, "trains": dict(line.trains or {})}


def diff(before: PlanSource | None, after: ResultSource) -> Difference:
    """Compare two results or result folders.

    `before` may also be a plan or a plan file, which is evaluated on the instance of `after`. None stands for today's
    lines if the instance has them, and else for the start of the search.
    """
    result = as_result(after)
    baseline = as_baseline(before, result)
    if baseline is None:
        raise InputError("The result has neither today's lines nor a search's start. Name a plan to compare it with.")
    earlier, label = baseline
    if {station.id for station in earlier.instance.stations}.isdisjoint(s.id for s in result.instance.stations):
        raise InputError(f"{earlier.instance.name} and {result.instance.name} have no station in common.")
    return Difference(earlier, result, label)
