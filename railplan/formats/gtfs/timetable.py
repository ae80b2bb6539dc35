"""What an instance keeps of its feed, so that `check` can compare the model with the timetable."""

from collections import defaultdict
from collections.abc import Sequence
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


class Fit(NamedTuple):
    trips: int
    within: int  # the trips whose time in the model is within `TOLERANCE` of the timetable's
    median_error: float  # as a share of the timetabled time
    worst: list[Section]  # by the minutes that all of their trains gain or lose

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

        errors = [
            abs(minutes(stretch) - time) / max(time, 0.5)
            for stretch, times in self.timetable.trips.items()
            for time in times
        ]
        both_ways: defaultdict[tuple[Stops, float], list[float]] = defaultdict(list)
        for stretch, times in self.timetable.sections.items():
            if len(stretch) == 1:
                both_ways[canonical(stretch[0][0].stops), minutes(stretch)] += times
        sections = [Section(stops, len(times), median(times), model) for (stops, model), times in both_ways.items()]
        worst = [
            s for s in sections if abs(s.model_min - s.timetable_min) > max(TOLERANCE * s.timetable_min, NOTABLE_MIN)
        ]
        worst.sort(key=lambda section: -section.runs * abs(section.model_min - section.timetable_min))
        return Fit(len(errors), sum(error <= TOLERANCE + 1e-9 for error in errors), median(errors), worst)
