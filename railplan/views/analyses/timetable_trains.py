"""The trains of one period that are the fullest."""

from typing import NamedTuple

from railplan.timetable.model.railway import Train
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
