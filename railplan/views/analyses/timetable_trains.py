"""The trains of one period that a planner looks at first: the fullest, and those in conflict."""

from itertools import product
from typing import NamedTuple

from railplan.core.model.arrays import ticks
from railplan.timetable.model.faults import Fault
from railplan.timetable.model.railway import Railway, Section, Train
from railplan.timetable.model.timetable import PeriodTimetable


class FullTrain(NamedTuple):
    """A train between the two calls at which it is fullest."""

    train: Train
    stretch: tuple[int, int]
    departure: int  # from the first of them, within the cycle
    passengers: float
    seats: float

    @property
    def load(self) -> float:
        return self.passengers / self.seats


def fullest_trains(period: PeriodTimetable) -> list[FullTrain]:
    """One for each line and direction, the fullest first, since a line's other trains mostly repeat it."""
    found = []
    for train, loads in zip(period.trains, period.travel.loads, strict=True):
        start = int(loads.argmax())
        end = next(place for place in period.railway.calls(train) if place > start)
        stretch, departure = (train.stations[start], train.stations[end]), train.departure[start] % period.railway.cycle
        found.append(FullTrain(train, stretch, departure, float(loads[start]), period.seats[train.line]))
    fullest: dict[tuple[int, str], FullTrain] = {}
    for row in sorted(found, key=lambda row: (-round(row.load, 9), row.departure)):
        fullest.setdefault((row.train.line, row.train.direction), row)
    return list(fullest.values())


def trains_at_fault(period: PeriodTimetable, fault: Fault) -> list[int]:
    """Their places in `period.trains`. A fault names only lines, whose other trains may be clear of each other."""
    own = {number: train for number, train in enumerate(period.trains) if train.line in fault.lines}
    if fault.kind not in ("headway", "crossing"):
        return list(own)
    railway, clash = period.railway, _meet if fault.kind == "crossing" else _are_too_close
    passages = [
        _Passage(number, train.line, section, _times_on(train, first, section))
        for number, train in own.items()
        for first, section in railway.sections(train)
        if section.stations == fault.stations or (fault.kind == "crossing" and section.stations == fault.stations[::-1])
    ]
    pairs = (pair for pair in product(passages, repeat=2) if {passage.line for passage in pair} == set(fault.lines))
    return sorted({passage.train for pair in pairs if clash(railway, *pair) for passage in pair})


class _Passage(NamedTuple):
    train: int
    line: int
    section: Section
    times: list[int]  # at both ends of each link


def _times_on(train: Train, first: int, section: Section) -> list[int]:
    links = range(first, first + len(section.headways))
    return [time for link in links for time in (train.departure[link], train.arrival[link + 1])]


def _meet(railway: Railway, first: _Passage, second: _Passage) -> bool:
    blocked = first.times[-1] - first.times[0] + ticks(railway.instance.parameters.timetable.crossing_min)
    return first.section != second.section and (second.times[0] - first.times[0]) % railway.cycle < blocked


def _are_too_close(railway: Railway, first: _Passage, second: _Passage) -> bool:
    gaps = [late - early for early, late in zip(first.times, second.times, strict=True)]
    shift = railway.cycle if first is second else gaps[0] % railway.cycle - gaps[0]
    return any(gap + shift < first.section.headways[place // 2] for place, gap in enumerate(gaps))
