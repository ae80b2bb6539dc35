"""A day as planners draw it: each line's trains in each period, and the fleet in use."""

from __future__ import annotations

from typing import NamedTuple

from railplan.core.kernel.assignment import Assignment
from railplan.core.model.instance import Instance
from railplan.core.model.periods import DAY_MIN, Period, Span
from railplan.core.model.plan import Line
from railplan.views.analyses.names import station_names
from railplan.views.wording import headway, percent, time_span, train_mix


class Running(NamedTuple):
    """A line in one period."""

    interval: str
    per_hour: float
    types: list[str]  # a type's name, or with several the number of each
    peak_load: float  # as a share of the seats, on its fullest link
    is_overfull: bool


class PeriodRow(NamedTuple):
    name: str
    hours: str
    minutes: int
    assignment: Assignment
    lines: list[Running | None]  # for each line of the day

    @property
    def mean_time(self) -> str:
        """It would mean nothing where some passengers have no route."""
        return "no route" if len(self.assignment.unserved) else f"{self.assignment.figures.mean_travel_time:,.2f} min"

    @property
    def passengers_an_hour(self) -> float:
        return self.assignment.instance.passengers * 60 / self.minutes


def hours_of(period: Period) -> str:
    return ", ".join(period.hours).replace("-", "–")


def _running(period: Assignment, index: int) -> Running:
    line, minutes = period.plan.lines[index], period.instance.parameters.period_min
    trains = line.trains or {}
    types = list(trains) if len(trains) == 1 else [train_mix({name: count}) for name, count in trains.items()]
    is_overfull = any(overload.line == index for overload in period.overloads)
    fullest = period.fullest_link_of(index)
    peak = fullest.passengers / fullest.seats
    return Running(time_span(minutes / line.frequency), 60 * line.frequency / minutes, types, peak, is_overfull)


def period_rows(day: Assignment) -> list[PeriodRow]:
    rows = []
    for period in day.instance.parameters.periods:
        own, index = day.periods[period.name], {p: n for n, p in enumerate(day.plan.places_in(period.name))}
        lines = [_running(own, index[place]) if place in index else None for place in range(len(day.plan.lines))]
        rows.append(PeriodRow(period.name, hours_of(period), period.minutes, own, lines))
    return rows


def through_the_day(day: Assignment) -> list[tuple[Span, PeriodRow]]:
    """Each span of hours with its period, from the end of the longest pause."""
    periods = zip(day.instance.parameters.periods, period_rows(day), strict=True)
    spans = sorted(
        ((span, row) for period, row in periods for span in period.spans), key=lambda p: p[0].start % DAY_MIN
    )
    pauses = [(span.start - spans[place - 1][0].end) % DAY_MIN for place, (span, _) in enumerate(spans)]
    first = pauses.index(max(pauses))
    return spans[first:] + spans[:first]


def fullest_sentence(day: Assignment) -> str | None:
    """None without periods."""
    if not day.periods:
        return None
    period = max(day.instance.parameters.periods, key=lambda period: day.periods[period.name].peak_load)
    own, names = day.periods[period.name], station_names(day.instance)
    line, origin, destination, passengers, seats = own.fullest_link
    return (
        f"The fullest trains are those of {own.plan.lines[line].id} from {names[origin]} to {names[destination]} "
        f"in the period {period.name} ({hours_of(period)}), "
        f"with passengers for {percent(passengers / seats)} of their seats."
        + (" That is a mean over trains of several lengths." if len(own.plan.lines[line].trains or ()) > 1 else "")
    )


def how_often(line: Line, instance: Instance) -> str:
    """ "every 30 min"; on a day also "every 10 min to 30 min", and the periods of a part-time line."""
    if not line.periods:
        return headway(line.frequency, instance.parameters)
    lengths = instance.parameters.period_lengths
    intervals = [lengths[name] / sum(trains.values()) for name, trains in line.periods.items()]
    shortest, longest = time_span(min(intervals)), time_span(max(intervals))
    if "h" not in longest and shortest != longest:
        shortest = shortest.removesuffix(" min")
    text = f"every {longest}" if shortest == longest else f"every {shortest} to {longest}"
    return text if len(line.periods) == len(lengths) else f"{text} in {', '.join(line.periods)}"
