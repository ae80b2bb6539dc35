"""What the page shows of a timetable. Only a result that has one imports this."""

from collections import Counter
from collections.abc import Sequence
from typing import Any, NamedTuple

from railplan.core.model.arrays import TICKS_PER_MINUTE
from railplan.core.result import Result
from railplan.formats.findings import printable
from railplan.timetable.model.passengers import Connection
from railplan.timetable.model.timetable import PeriodTimetable, Timetable
from railplan.views.analyses.timetable_figures import FigureRow, figures_beside, notes_on
from railplan.views.analyses.timetable_trains import FullTrain, fullest_trains

MOST_ROWS = 12


class PeriodTables(NamedTuple):
    name: str
    timetable: PeriodTimetable
    places: Sequence[int]  # of the period's lines among all
    connections: list[Connection]
    fullest: list[FullTrain]

    @property
    def cycle_min(self) -> float:
        return self.timetable.railway.cycle / TICKS_PER_MINUTE


class TimetablePart(NamedTuple):
    """For the templates. The page opens on `first_period`, `first_line` and `first_station`."""

    figures: tuple[list[str], list[FigureRow]]
    notes: list[str]
    periods: list[PeriodTables]
    first_period: PeriodTables
    first_line: int
    first_station: int
    data: dict[str, Any]  # for the script, with times in ticks


def timetable_part(result: Result, timetable: Timetable) -> TimetablePart:
    periods = [
        PeriodTables(
            name, own, result.plan.places_in(name), own.travel.connections[:MOST_ROWS], fullest_trains(own)[:MOST_ROWS]
        )
        for name, own in timetable.periods.items()
    ]
    busiest = result.instance.busiest_period if result.instance.periods else ""
    first = max(periods, key=lambda period: (bool(period.timetable.faults), period.name == busiest))
    data = {
        "minute": TICKS_PER_MINUTE,
        "km": result.instance.link_km.round(3).tolist(),
        "periods": list(map(_period_data, periods)),
    }
    return TimetablePart(
        figures_beside(result, timetable),
        notes_on(timetable, MOST_ROWS),
        periods,
        first,
        _first_line(first),
        _first_station(first.timetable),
        data,
    )


def _first_line(period: PeriodTables) -> int:
    """One in conflict, or else the one whose trains carry the most."""
    own, carried = period.timetable, dict.fromkeys(period.places, 0.0)
    if own.faults:
        return period.places[own.faults[0].lines[0]]
    for train, loads in zip(own.trains, own.travel.loads, strict=True):
        carried[period.places[train.line]] += loads.sum()
    return max(carried, key=carried.__getitem__, default=0)


def _first_station(period: PeriodTimetable) -> int:
    """The one at which the most passengers change, or else the one with the most calls."""
    calls = Counter(train.stations[place] for train in period.trains for place in period.railway.calls(train))
    changes = dict.fromkeys(calls, 0.0)
    for connection in period.travel.connections:
        changes[connection.station] += connection.passengers
    return max(calls, key=lambda station: (changes[station], calls[station]), default=0)


def _period_data(period: PeriodTables) -> dict[str, Any]:
    """A run is a line in one direction. The script repeats its first train as `PeriodTimetable.trains` does."""
    own, railway = period.timetable, period.timetable.railway
    runs = [
        {
            "line": period.places[train.line],
            "interval": railway.intervals[train.line],
            "stops": train.stations,
            "arrival": train.arrival,
            "departure": train.departure,
            "held": [
                train.departure[place] - train.arrival[place] - least.departure[place] + least.arrival[place]
                for place in range(len(train.stations))
            ],
            "turn": own.turns(train.line)[train.direction == "back"],
        }
        for train, least in zip(own.first_trains, railway.least_trains, strict=True)
    ]
    faults = [
        {"stops": fault.stations, "message": printable(fault.message), "trains": own.trains_at(fault)}
        for fault in own.faults
    ]
    return {
        "name": printable(period.name),
        "cycle": railway.cycle,
        "runs": runs,
        "tracks": _tracks(own),
        "withoutLoop": sorted(railway.without_loop),
        "faults": faults,
    }


def _tracks(period: PeriodTimetable) -> list[int]:
    """Of each link as the trains find it: a section has the fewest tracks of its links."""
    instance = period.railway.instance
    tracks = [link.tracks for link in instance.links]
    for train in period.first_trains[::2]:
        for _, section in period.railway.sections(train):
            for link in instance.links_along(section.stations):
                tracks[link] = section.tracks
    return tracks
