"""Checks one period's trains against the rules of a timetable, train by train."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from railplan.core.model.arrays import TICKS_PER_MINUTE, Flags, ticks
from railplan.core.model.plan import Stops
from railplan.timetable.model.railway import TRACKS_FOR_EACH_SERVICE, Railway, Section, Train


class Fault(NamedTuple):
    """A broken rule. `kind` is "headway", "crossing", "times" or "symmetry"."""

    kind: str
    lines: tuple[int, ...]
    stations: Stops
    message: str
    trains: tuple[int, ...] = ()  # their places among those of the cycle, unless it is all of the lines'


def minutes(time: float) -> str:
    return f"{time / TICKS_PER_MINUTE:g}"


def named(railway: Railway, lines: Sequence[int]) -> str:
    """As the subject of a sentence."""
    *others, last = (railway.name(line) for line in dict.fromkeys(lines))
    return f"Lines {', '.join(others)} and {last}" if others else f"The trains of line {last}"


def _times(railway: Railway, train: Train, least: Train) -> Iterator[Fault]:
    def fault(stations: Stops, text: str) -> Fault:
        return Fault("times", (train.line,), stations, f"Line {railway.name(train.line)} ({train.direction}) {text}.")

    describe = railway.instance.describe
    for place, station in enumerate(train.stations):
        if train.arrival[place] % railway.step or train.departure[place] % railway.step:
            yield fault(
                (station,), f"has a time at {describe([station])} that is no multiple of {minutes(railway.step)} min"
            )
            return
    for place, link in enumerate(pairwise(train.stations)):
        taken, due = (known.arrival[place + 1] - known.departure[place] for known in (train, least))
        if taken != due:
            hint = ". Times keep rising past the end of the cycle, as in 55 and then 65" if taken < 0 else ""
            yield fault(link, f"takes {minutes(taken)} min for {describe(link)}, and must take {minutes(due)}{hint}")
    for place, station in enumerate(train.stations):
        stay, due = (known.departure[place] - known.arrival[place] for known in (train, least))
        if not due <= stay <= (most := due + railway.longest_hold(station)):
            allowed = minutes(due) if most == due else f"{minutes(due)} to {minutes(most)}"
            yield fault((station,), f"stays {minutes(stay)} min at {describe([station])}, and must stay {allowed}")


def _symmetry(railway: Railway, out: Train, back: Train) -> Iterator[Fault]:
    for place, station in enumerate(out.stations):
        sums = out.departure[place] + back.arrival[-1 - place], out.arrival[place] + back.departure[-1 - place]
        if any(total % railway.intervals[out.line] for total in sums):
            where = railway.instance.describe([station])
            text = f"The two directions of line {railway.name(out.line)} do not mirror each other at {where}."
            yield Fault("symmetry", (out.line,), (station,), text)
            return


class _Users(NamedTuple):
    """The trains of a cycle on one section in one direction, with their times at both ends of each link."""

    trains: list[int]
    lines: list[int]
    times: list[list[int]]


def _by_lines(
    railway: Railway, ones: _Users, others: _Users, clashes: Flags
) -> Iterator[tuple[tuple[int, ...], tuple[int, ...], str]]:
    """Each pair of lines that clash, their trains that do, and words on when the first two of those enter."""
    trains: dict[tuple[int, ...], set[int]] = defaultdict(set)
    words: dict[tuple[int, ...], str] = {}
    for one, other in np.argwhere(clashes).tolist():
        lines = tuple(sorted({ones.lines[one], others.lines[other]}))
        trains[lines] |= {ones.trains[one], others.trains[other]}
        first, second = (minutes(times[0] % railway.cycle) for times in (ones.times[one], others.times[other]))
        words.setdefault(lines, f", which they enter at the minutes {first} and {second}")
    return ((lines, tuple(sorted(own)), words[lines]) for lines, own in sorted(trains.items()))


def _too_close(railway: Railway, section: Section, users: _Users) -> Iterator[Fault]:
    times, headways = np.array(users.times), np.repeat(section.headways, 2)
    gaps = times[None, :, :] - times[:, None, :]
    gaps -= gaps[:, :, :1] // railway.cycle * railway.cycle
    gaps[np.diag_indices(len(times))] = railway.cycle  # a train is followed by its own repeat
    clashes = (gaps < headways).any(axis=2)
    for lines, trains, when in _by_lines(railway, users, users, clashes):
        where = railway.instance.describe(section.stations)
        apart = " to ".join(dict.fromkeys(minutes(own) for own in (min(section.headways), max(section.headways))))
        rule = f"They must keep their order, and a headway of {apart} min, all the way to its end."
        text = f"{named(railway, lines)} follow each other too closely on {where}{when}. {rule}"
        yield Fault("headway", lines, section.stations, text, trains)


def _meeting(railway: Railway, section: Section, users: _Users, opposing: _Users) -> Iterator[Fault]:
    ones, others = np.array(users.times), np.array(opposing.times)
    crossing = ticks(railway.instance.parameters.timetable.crossing_min)
    gaps = (others[None, :, 0] - ones[:, None, 0]) % railway.cycle
    too_early = gaps < (ones[:, -1] - ones[:, 0] + crossing)[:, None]
    too_late = gaps > railway.cycle - (others[:, -1] - others[:, 0] + crossing)[None, :]
    for lines, trains, when in _by_lines(railway, users, opposing, too_early | too_late):
        where = railway.instance.describe(section.stations)
        text = f"{named(railway, lines)} meet on the single track {where}{when}."
        yield Fault("crossing", lines, section.stations, text, trains)


def _tracks(railway: Railway, trains: Sequence[Train]) -> Iterator[Fault]:
    users: dict[tuple[Section, str], _Users] = defaultdict(lambda: _Users([], [], []))
    for number, train in enumerate(trains):
        service = railway.instance.service_of(railway.plan.lines[train.line]).name
        for first, section in railway.sections(train):
            links = range(first, first + len(section.headways))
            own = users[section, service if section.tracks >= TRACKS_FOR_EACH_SERVICE else ""]
            own.trains.append(number)
            own.lines.append(train.line)
            own.times.append([time for link in links for time in (train.departure[link], train.arrival[link + 1])])
    for (section, _), own in users.items():
        yield from _too_close(railway, section, own)
        if section.tracks == 1 and section.stations < section.stations[::-1]:
            reverse = Section(section.stations[::-1], 1, section.headways[::-1])
            yield from _meeting(railway, section, own, users[reverse, ""])


def faults_of(railway: Railway, first_trains: Sequence[Train], all_trains: Sequence[Train]) -> tuple[Fault, ...]:
    found = [
        fault
        for train, least in zip(first_trains, railway.least_trains, strict=True)
        for fault in _times(railway, train, least)
    ]
    if railway.instance.parameters.timetable.symmetric:
        for out, back in zip(first_trains[0::2], first_trains[1::2], strict=True):
            found += _symmetry(railway, out, back)
    return *found, *_tracks(railway, all_trains)
