"""Why some lines have no timetable, in a planner's words, and what would help."""

import math
import time
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from attrs import evolve

from railplan.core.errors import InputError
from railplan.core.model.arrays import TICKS_PER_MINUTE, ticks
from railplan.core.model.headways import in_proportion
from railplan.core.model.plan import Plan, Stops, canonical
from railplan.timetable.model.events import Encounter, Events, Wish, event_times
from railplan.timetable.model.faults import Fault, minutes, named
from railplan.timetable.model.intervals import regular_frequencies
from railplan.timetable.model.railway import TRACKS_FOR_EACH_SERVICE, Railway
from railplan.timetable.model.timetable import PeriodTimetable
from railplan.timetable.proof import can_run

SECONDS_FOR_A_PROOF = 1.0
Change = tuple[str, Railway]


class Conflict(NamedTuple):
    """Lines, by their places in the period's plan, that were not made to fit."""

    lines: tuple[int, ...]
    is_proven: bool
    message: str


def broken_wishes(timetable: PeriodTimetable, wishes: Sequence[Wish]) -> Iterator[Fault]:
    for wish in wishes:
        ends = [(timetable.first_trains[run], row) for run, row in filter(None, (wish.tail, wish.head))]
        *start, end = (event_times(train)[row] for train, row in ends)
        lines = tuple(sorted({train.line for train, _ in ends}))
        shared = math.gcd(*(timetable.railway.intervals[line] for line in lines))
        if (end - sum(start) - wish.least) % shared > wish.most - wish.least:
            yield Fault("wish", lines, (), f"The wish that {wish.text} is not met.")


def _clash_text(railway: Railway, clash: Encounter) -> str:
    (one, other), window, where = clash.lines, clash.window, railway.instance.describe(clash.stations)
    intervals, needs = [railway.intervals[line] for line in clash.lines], minutes(window.needs)
    if one == other:
        every = f"Line {railway.name(one)} runs every {minutes(intervals[0])} min"
        if window.is_crossing:
            return f"{every}, but there and back takes {needs} min on the single track {where}, crossings included."
        return f"{every}, but trains must be {needs} min apart on {where}."
    what = (
        f"cross on the single track {where}: a train of each takes"
        if window.is_crossing
        else f"share {where}: the headways and their different running times take"
    )
    return (
        f"{named(railway, clash.lines)} cannot {what} {needs} min, and their intervals of "
        f"{minutes(intervals[0])} and {minutes(intervals[1])} min leave only {minutes(math.gcd(*intervals))}."
    )


class _Changes:
    """Railways that differ from one in a single thing. Each method gives one kind of change, the smallest first."""

    def __init__(self, railway: Railway, lines: Sequence[int], stations: Stops) -> None:
        self._railway, self._instance, self._lines, self._stations = railway, railway.instance, lines, stations

    def _with(self, **changes: object) -> Railway:
        return Railway(evolve(self._instance, baseline=None, **changes), self._railway.plan)  # type: ignore[arg-type]

    def _with_parameter(self, key: str, value: object) -> Railway:
        parameters = self._instance.parameters
        return self._with(parameters=evolve(parameters, timetable=evolve(parameters.timetable, **{key: value})))  # type: ignore[arg-type]

    def holds(self) -> Iterator[Change]:
        usual = self._instance.parameters.timetable.max_hold_min
        for hold in (usual + more for more in (2, 5, 10, 25)):
            yield f"holds of up to {hold:g} min (timetable.max_hold_min)", self._with_parameter("max_hold_min", hold)

    def loops(self) -> Iterator[Change]:
        instance, on_lines = (
            self._instance,
            (stop for line in self._lines for stop in self._railway.plan.lines[line].stops),
        )
        lacking = [stop for stop in dict.fromkeys((*self._stations, *on_lines)) if stop in self._railway.without_loop]
        on_section = [stop for stop in lacking if stop in self._stations]
        for stops in [*([stop] for stop in lacking), *(own for own in (on_section, lacking) if own[1:])]:
            stations = tuple(evolve(own, loop=own.loop or n in stops) for n, own in enumerate(instance.stations))
            names = " and ".join(instance.describe([stop]) for stop in stops)
            yield f"{'loops' if stops[1:] else 'a loop'} at {names}", self._with(stations=stations)

    def intervals(self) -> Iterator[Change]:
        instance, lines, options = self._instance, self._railway.plan.lines, []
        period = instance.parameters.period_min
        for place in self._lines:
            counts = regular_frequencies(instance.parameters, period, instance.service_of(lines[place]).service)
            options += [
                (abs(math.log(count / lines[place].frequency)), lines[place].frequency, place, count)
                for count in counts
            ]
        for distance, _, place, count in sorted(options):
            if distance:
                changed = evolve(lines[place], trains=in_proportion(lines[place].trains or {}, count))
                plan = Plan((*lines[:place], changed, *lines[place + 1 :]))
                seats = ", if its trains can be made large enough" if count < lines[place].frequency else ""
                yield f"line {changed.id} every {period / count:g} min{seats}", Railway(instance, plan)

    def tracks(self) -> Iterator[Change]:
        instance, lines = self._instance, [self._railway.plan.lines[line] for line in self._lines]
        on_section, section = instance.links_along(self._stations), instance.describe(self._stations)
        on_lines = [link for line in lines for link in instance.links_along(line.stops)]
        for count, chosen, words in (
            (2, on_section, f"a second track on {section}"),
            (2, on_lines, "a second track all along"),
            (TRACKS_FOR_EACH_SERVICE, on_section, f"four tracks on {section}"),
        ):
            if any(instance.links[link].tracks < count for link in chosen):
                links = (
                    evolve(own, tracks=max(own.tracks, count * (n in chosen))) for n, own in enumerate(instance.links)
                )
                yield words, self._with(links=tuple(links))

    def symmetry(self) -> Iterator[Change]:
        if self._instance.parameters.timetable.symmetric:
            yield "doing without timetable.symmetric", self._with_parameter("symmetric", False)


class _Inquiry:
    def __init__(self, railway: Railway, wishes: Sequence[Wish], deadline: float, with_remedies: bool) -> None:
        self._railway, self._wishes, self._deadline, self._with_remedies = railway, wishes, deadline, with_remedies
        self.events = Events(railway, wishes)

    def _has_time(self) -> bool:
        return time.monotonic() < self._deadline

    def _can_run(self, events: Events, lines: Sequence[int]) -> bool | None:
        seconds = min(self._deadline - time.monotonic(), SECONDS_FOR_A_PROOF)
        return can_run(events, lines, seconds) if seconds > 0 else None

    def _fits(self, railway: Railway, lines: Sequence[int], wishes: Sequence[Wish]) -> bool:
        try:
            return self._has_time() and self._can_run(Events(railway, wishes), lines) is True
        except InputError:  # the changed railway is too large
            return False

    def _remedies(self, lines: Sequence[int], stations: Stops) -> str:
        """Each was shown to let these lines fit among themselves."""
        changes, found = _Changes(self._railway, lines, stations), []
        for kind in (changes.symmetry, changes.holds, changes.loops, changes.intervals, changes.tracks):
            for text, railway in kind():
                if not self._has_time():
                    break
                if self._fits(railway, lines, self._wishes):
                    found.append(text)
                    break
        for wish in self._wishes:
            if wish.head[0] // 2 in lines and self._fits(self._railway, lines, [w for w in self._wishes if w != wish]):
                found.append(f"giving up the wish that {wish.text}")
        if found:
            return (
                f"Any of these would let them fit: {'; '.join(found)}."
                if found[1:]
                else f"They would fit with {found[0]}."
            )
        return "No single change was found that mends it. Try fewer trains, like intervals or more loops."

    def _proven(self, lines: Sequence[int], stations: Stops, text: str) -> Conflict:
        remedies = self._remedies(lines, stations) if self._with_remedies else ""
        return Conflict(tuple(lines), True, f"Proven conflict: {text} {remedies}")

    def of_clash(self, clash: Encounter) -> Conflict:
        return self._proven(sorted(set(clash.lines)), clash.stations, _clash_text(self._railway, clash))

    def _with_neighbours(self, lines: Sequence[int], section: Stops | None) -> list[int]:
        """And those that share a rule with them: on this section, or anywhere."""
        found = set(lines)
        for cause in self.events.causes.values():
            if isinstance(cause, Wish):
                tied = {run // 2 for run, _ in filter(None, (cause.tail, cause.head))}
                found |= tied if section is None and (cause.tail is None or tied & set(lines)) else set()
            elif set(cause.lines) & set(lines) and section in (None, canonical(cause.stations)):
                found.update(cause.lines)
        return sorted(found)

    def _overfull(self, fault: Fault, lines: Sequence[int]) -> str | None:
        instance = self._railway.instance
        usual = instance.parameters.timetable.headway_min
        headway = max(ticks(instance.links[link].headway_min or usual) for link in instance.links_along(fault.stations))
        hourly = sum(60 * TICKS_PER_MINUTE / self._railway.intervals[line] for line in lines)
        if hourly * headway <= 60 * TICKS_PER_MINUTE * (1 + 1e-9):
            return None
        return (
            f"{named(self._railway, lines)} put {hourly:.4g} trains an hour on {instance.describe(fault.stations)}, "
            f"and a headway of {minutes(headway)} min allows {60 * TICKS_PER_MINUTE / headway:.4g}."
        )

    def of_fault(self, fault: Fault) -> Conflict:
        """Ever more lines are looked at, until they are shown to have no timetable or the program takes too long."""
        on_section = self._with_neighbours(fault.lines, fault.stations and canonical(fault.stations))
        if fault.kind == "headway" and (text := self._overfull(fault, on_section)):
            return self._proven(on_section, fault.stations, text)

        for lines in dict.fromkeys(map(tuple, (fault.lines, on_section, self._with_neighbours(on_section, None)))):
            verdict = self._can_run(self.events, lines)
            if verdict is False:
                for line in lines[::-1]:
                    fewer = tuple(other for other in lines if other != line)
                    if fewer and self._can_run(self.events, fewer) is False:
                        lines = fewer
                text = f"{named(self._railway, lines)} have no timetable, whatever the other lines do."
                return self._proven(lines, fault.stations, f"{text} In the nearest one: {fault.message}")
            if verdict is None:
                break
        advice = (
            "A longer search may mend it. So may longer holds (timetable.max_hold_min), a loop, or another interval."
        )
        return Conflict(
            tuple(on_section),
            False,
            f"Conflict that the search could not mend, though it is not proven: {fault.message} {advice}",
        )


def conflicts_of(
    timetable: PeriodTimetable, wishes: Sequence[Wish], seconds: float, *, with_remedies: bool = True
) -> list[Conflict]:
    """For a timetable that a search has ended with. One conflict stands for all among the same lines."""
    faults = [*timetable.faults, *broken_wishes(timetable, wishes)]
    if not faults:
        return []
    inquiry, found = _Inquiry(timetable.railway, wishes, time.monotonic() + seconds, with_remedies), list[Conflict]()
    for clash in sorted(inquiry.events.clashes, key=lambda clash: (len(set(clash.lines)), -clash.window.needs)):
        if not any(set(known.lines) <= set(clash.lines) for known in found):
            found.append(inquiry.of_clash(clash))
    for fault in faults:
        if not any(
            known.is_proven and (set(fault.lines) <= set(known.lines) or set(known.lines) <= set(fault.lines))
            for known in found
        ):
            conflict = inquiry.of_fault(fault)
            if not conflict.is_proven or all(known.lines != conflict.lines for known in found):
                found.append(conflict)
    return found
