"""What an instance keeps of its feed, so that `check` can compare the model with the timetable."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import cache, cached_property
from itertools import pairwise
from statistics import median
from typing import NamedTuple

from attrs import field, frozen

from railplan.core.model.instance import Instance
from railplan.core.model.plan import Stops, canonical
from railplan.formats.gtfs.merging import Merge
from railplan.formats.gtfs.timing import Ride, rides_of, service_name
from railplan.formats.gtfs.today import as_line
from railplan.formats.gtfs.trains import Train

TOLERANCE = 0.1  # of a trip's timetabled time
ROUNDING_MIN = 1  # by which even the shortest trip may be off
NOTABLE_MIN = 1.5  # a section that is off by less may only be rounded

Stretch = tuple[tuple[Ride, str | None], ...]
"""A train's way as rides with their services: one, unless it comes to a station twice."""


class Timetable(NamedTuple):
    trips: dict[Stretch, list[float]]  # the minutes of whole trips
    sections: dict[Stretch, list[float]]  # the same between two timed calls
    merges: list[Merge]
    own_tracks: dict[Stops, Stops]  # links beside a way over other stations, and that way


def _stretch(train: Train) -> Stretch:
    return tuple((ride, service_name(train)) for ride in rides_of(train))


def timetable_of(trains: Sequence[Train], merges: list[Merge], own_tracks: dict[Stops, Stops]) -> Timetable:
    trips, sections = defaultdict(list), defaultdict(list)
    layouts: dict[tuple[object, ...], list[tuple[int, int, Stretch]]] = {}
    for train in trains:
        trips[whole := _stretch(train)].append(train.minutes)
        timed = tuple(index for index, call in enumerate(train.calls) if call.timed and call.served)
        if (key := (whole, train.places, timed)) not in layouts:
            layouts[key] = [(a, b, _stretch(train.between(a, b))) for a, b in pairwise(timed)]
        for a, b, stretch in layouts[key]:
            sections[stretch].append((train.calls[b].arrival - train.calls[a].departure) / 60)
    return Timetable(dict(trips), dict(sections), merges, own_tracks)


class Section(NamedTuple):
    """A way between two calls on which the model and the timetable disagree."""

    stops: Stops
    runs: int
    timetable_min: float  # the median
    model_min: float
    back_min: float | None = None  # the timetable's in the other direction, if that is notably different


class Fit(NamedTuple):
    trips: int
    within: int  # the trips whose time in the model is within `TOLERANCE`, or a minute, of the timetable's
    median_error: float  # as a share of the timetabled time
    worst: list[Section]  # by the minutes that all of their trains gain or lose
    worst_trips: list[Section]  # the same from end to end

    @property
    def share(self) -> float:
        return self.within / self.trips


@frozen(eq=False, slots=False, repr=False)
class FeedInstance(Instance):
    """An instance that was read from a GTFS feed."""

    timetable: Timetable = field(kw_only=True)

    @cached_property
    def fit(self) -> Fit:
        """How well the timetable's times are met under the parameters that are in force."""

        @cache
        def minutes(stretch: Stretch) -> float:
            rides = [self.course(as_line(*ride, service, self)).minutes for ride, service in stretch]
            return sum(rides) + (len(rides) - 1) * self.parameters.dwell_min

        pairs = [(minutes(stretch), time) for stretch, times in self.timetable.trips.items() for time in times]
        errors = [abs(model - time) / max(time, 0.5) for model, time in pairs]
        within = sum(abs(model - time) <= max(TOLERANCE * time, ROUNDING_MIN) + 1e-9 for model, time in pairs)
        sections, trips = _furthest_off(self.timetable.sections, minutes), self.timetable.trips
        return Fit(len(pairs), within, median(errors), sections, _furthest_off(trips, minutes, ROUNDING_MIN))


def _differ(minutes: float, timetabled: float, least: float) -> bool:
    return abs(minutes - timetabled) > max(TOLERANCE * timetabled, least)


def _furthest_off(
    timetabled: dict[Stretch, list[float]], minutes: Callable[[Stretch], float], least: float = NOTABLE_MIN
) -> list[Section]:
    """A link has one time for both directions, which can miss both of them where they differ."""
    ways: defaultdict[tuple[Stops, float], defaultdict[Stops, list[float]]] = defaultdict(lambda: defaultdict(list))
    for stretch, times in timetabled.items():
        if len(stretch) == 1:
            ways[canonical(stops := stretch[0][0].stops), minutes(stretch)][stops] += times
    found = []
    for (stops, model), directions in ways.items():
        times = [time for own in directions.values() for time in own]
        there, back = (median(directions[way] or times) for way in (stops, stops[::-1]))
        if _differ(there, back, least) and (_differ(model, there, least) or _differ(model, back, least)):
            found.append(Section(stops, len(times), there, model, back))
        elif _differ(model, median(times), least):
            found.append(Section(stops, len(times), median(times), model))
    return sorted(
        found, key=lambda s: -s.runs * max(abs(s.model_min - t) for t in (s.timetable_min, s.back_min) if t is not None)
    )
