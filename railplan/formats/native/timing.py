"""When the trips of a table of demand are made, and to which period they go."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import lru_cache
from itertools import groupby
from typing import NamedTuple

from railplan.core.errors import InputError, suggest
from railplan.core.model.periods import DAY_MIN, Period, Span, clock, period_at
from railplan.formats.findings import quoted
from railplan.formats.tables.columns import normal

WINDOW = "the window"  # in place of a period's name
PEAK_HOURS = 3  # of the peaks that are suggested
_QUIET = 0.001  # an hour with less than this share of the trips is not part of the operating day
_TIME = re.compile(
    r"(?:\d{4}-\d\d-\d\d[ t]|1 day, )?(?P<hour>\d{1,2})"
    r"(?:[:h](?P<minute>[0-5]\d)(?::[0-5]\d(?:\.\d+)?)?|(?P<packed>[0-5]\d)|\.0+)?\s*(?:h|uhr|(?P<half>[ap])\.?m\.?)?",
    re.ASCII,
)


class Moment(NamedTuple):
    minute: float  # from midnight
    length: float  # 60 for an hour, and 0 for a clock time


def _moment(text: str) -> Moment | None:
    if not (match := _TIME.fullmatch(text.strip())):
        return None
    hour, minute = int(match["hour"]), match["minute"] or match["packed"]
    if hour >= 48 or (match["half"] and not 1 <= hour <= 12):
        return None
    if match["half"]:
        hour = hour % 12 + 12 * (match["half"] == "p")
    return Moment(60 * hour + int(minute or 0), 0 if minute else 60)


@lru_cache(maxsize=4096)
def moment_of(text: str) -> Moment | None:
    """From an hour such as `7` or `7 am`, a clock time, or a span such as `07:00-08:00`."""
    if moment := _moment(text := text.casefold()):
        return moment
    first, _, last = re.sub(r"[–—]| to ", "-", text).partition("-")
    start, end = _moment(first), _moment(last)
    if not (start and end):
        return None
    if last.strip().endswith(("pm", "p.m.")) and "m" not in first and start.minute + DAY_MIN / 2 <= end.minute:
        start = start._replace(minute=start.minute + DAY_MIN / 2)  # as in 4-7 pm
    return Moment(start.minute, (end.minute - start.minute) % DAY_MIN or DAY_MIN)


class Timing:
    """A `when` is a cell or a title that names a period or a time of day."""

    def __init__(self, periods: Sequence[Period], window: str | None) -> None:
        self.periods, self.window = periods, None if window is None else Span.of(window, "window")
        if periods and self.window:
            raise InputError(
                "--window takes one part of the day, and the parameters have periods. Give one or the other."
            )
        self._names = {normal(period.name): period.name for period in periods}
        self._names |= {period.name: period.name for period in periods}
        self.spans = [(self.window, WINDOW)] if self.window else [(s, p.name) for p in periods for s in p.spans]

    @property
    def has_shares(self) -> bool:
        return bool(self.periods) and all(period.share is not None for period in self.periods)

    def named(self, when: str) -> str | None:
        return self._names.get(when) or (self._names.get(normal(when)) if normal(when) else None)

    def understands(self, when: str) -> bool:
        return bool(self.named(when) or moment_of(when))

    def period(self, when: str) -> str | None:
        """None outside every period."""
        if name := self.named(when):
            return name
        if moment := moment_of(when):
            return period_at(moment.minute, self.spans)
        names = [period.name for period in self.periods]
        cause = f"{quoted(when)} is no {'period and no ' if names else ''}time of day such as 7 or 07:30."
        hint = names and (suggest(when, names) or f" The periods are {', '.join(names)}.")
        raise InputError(f"{cause}{hint or ''}" if when else "the period or the hour is missing.")

    def cut(self, whens: Sequence[str]) -> list[str]:
        """The hours and spans within which a period begins or ends. Clock times that are all whole stand for hours."""
        moments = {when: moment for when in whens if not self.named(when) and (moment := moment_of(when))}
        least = 0 if any(moment.minute % 60 for moment in moments.values()) else 60
        edges = [edge for span, _ in self.spans for edge in span]
        return [
            when
            for when, (start, length) in moments.items()
            if any(0 < (edge - start) % DAY_MIN < (length or least) for edge in edges)
        ]


def _operating_hours(by_hour: Counter[int]) -> range:
    """They may go on past 24."""
    quietest = min(range(24), key=by_hour.__getitem__)
    used = [hour for hour in range(quietest, quietest + 24) if by_hour[hour % 24] >= _QUIET * by_hour.total()]
    return range(used[0] % 24, used[0] % 24 + used[-1] - used[0] + 1)


def _suggested_periods(by_hour: Counter[int], hours: range) -> dict[str, list[str]]:
    names = dict.fromkeys(hours, "off_peak")
    for name, part in (("morning", [h for h in hours if h < 12]), ("evening", [h for h in hours if h >= 12])):
        choices = [part[first : first + PEAK_HOURS] for first in range(len(part))]
        with suppress(ValueError):  # no train runs in this half of the day
            names |= dict.fromkeys(max(choices, key=lambda peak: sum(by_hour[hour % 24] for hour in peak)), name)
    periods: dict[str, list[str]] = {}
    for name, run in groupby(hours, names.__getitem__):
        first, *rest = run
        periods.setdefault(name, []).append(str(Span(60 * first, 60 * (first + len(rest) + 1))))
    return periods


def peak_notice(label: str, trips: Mapping[str, float]) -> str | None:
    """For a table with times of day and no periods. `trips` are by `when`."""
    by_hour: Counter[int] = Counter()
    for when, passengers in trips.items():
        if moment := moment_of(when):
            covered = range(int(moment.minute // 60), int(moment.minute // 60) + max(round(moment.length / 60), 1))
            by_hour.update(dict.fromkeys((hour % 24 for hour in covered), passengers / len(covered)))
    if len(+by_hour) < 2:
        return None
    hours, ((peak, most),) = _operating_hours(by_hour), by_hour.most_common(1)
    periods = _suggested_periods(by_hour, hours)
    keys = ", ".join(f"periods.{name}.hours = {spans}".replace("'", '"') for name, spans in periods.items())
    return (
        f"{label} gives the times of its trips, but there are no periods, so the trips count as evenly spread. "
        f"The hour from {clock(60 * peak)} has {most:,.0f} of them, {most * len(hours) / by_hour.total():.1f} times "
        f"the mean. To plan for the peaks, set these parameters: {keys}."
    )
