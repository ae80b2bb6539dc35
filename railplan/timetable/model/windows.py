"""How far apart two trains must enter a section. The times inside are fixed, since no train is held there."""

from typing import NamedTuple

from railplan.core.model.arrays import ticks
from railplan.core.model.instance import Instance
from railplan.timetable.model.railway import TRACKS_FOR_EACH_SERVICE, Section, Train


class Passage(NamedTuple):
    """A line's way through a section in one direction."""

    section: Section
    service: str
    times: tuple[int, ...]  # at both ends of each link, from its entering

    @classmethod
    def of(cls, train: Train, first: int, section: Section, service: str) -> "Passage":
        links = range(first, first + len(section.headways))
        times = (time for link in links for time in (train.departure[link], train.arrival[link + 1]))
        return cls(section, service, tuple(time - train.departure[first] for time in times))


class Window(NamedTuple):
    """The other train enters at least `after` ticks after the one, and at least `before` ticks before its next."""

    after: int
    before: int
    is_crossing: bool

    @property
    def needs(self) -> int:
        """Two lines fit only if the greatest common divisor of their intervals is at least this."""
        return self.after + self.before


def window_between(instance: Instance, one: Passage, other: Passage) -> Window | None:
    """For two passages of the same section, in whole steps. None if they do not hinder each other."""
    own, section = instance.parameters.timetable, one.section
    step, is_crossing = ticks(own.step_min), section.stations != other.section.stations
    if is_crossing:
        if section.tracks > 1:
            return None
        after, before = (passage.times[-1] + ticks(own.crossing_min) for passage in (one, other))
    else:
        if section.tracks >= TRACKS_FOR_EACH_SERVICE and one.service != other.service:
            return None
        gains = [
            (section.headways[n // 2], late - early)
            for n, (early, late) in enumerate(zip(one.times, other.times, strict=True))
        ]
        after, before = max(headway - gain for headway, gain in gains), max(headway + gain for headway, gain in gains)
    if not after and not before:
        return None
    after, before = (max(-(-time // step), 1) * step for time in (after, before))
    return Window(after, before, is_crossing)
