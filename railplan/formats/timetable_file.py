"""`timetable.csv`: the first train of each line in each direction. It is for programs too, so its ids are exact."""

import csv
from collections import defaultdict
from collections.abc import Iterator, Mapping
from pathlib import Path

from railplan.core.errors import InputError, suggest
from railplan.core.model.arrays import TICKS_PER_MINUTE, ticks
from railplan.core.model.instance import Instance
from railplan.core.model.plan import Plan
from railplan.formats.atomic import replacing
from railplan.formats.directory import Directory
from railplan.formats.findings import Findings, quoted
from railplan.formats.spreadsheet import Grid, plain_number
from railplan.formats.storage.documents import TIMETABLE_CHECKPOINT
from railplan.formats.tables.columns import PERIOD, Column
from railplan.formats.tables.files import read_sheet
from railplan.formats.tables.numbers import Numbers
from railplan.formats.tables.sheet import Row
from railplan.formats.tables.table import Table
from railplan.timetable.model.railway import DIRECTIONS, Railway, Train
from railplan.timetable.model.timetable import PeriodTimetable, Timetable, Trains, railways_of, run_label

LINE, DIRECTION, STATION = Column("line", "line_id"), Column("direction"), Column("station", "station_id stop")
ARRIVAL, DEPARTURE = Column("arrival", "arrival_min arr"), Column("departure", "departure_min dep")
_COLUMNS = LINE, DIRECTION, STATION, ARRIVAL, DEPARTURE
LATEST_MIN = 1_000_000


def _rows(periods: Mapping[str, PeriodTimetable]) -> Iterator[list[object]]:
    for name, period in periods.items():
        stations = period.railway.instance.stations
        for train in period.first_trains:
            arrivals: list[float | None] = [None, *(time / TICKS_PER_MINUTE for time in train.arrival[1:])]
            departures = [*(time / TICKS_PER_MINUTE for time in train.departure[:-1]), None]
            for station, *times in zip(train.stations, arrivals, departures, strict=True):
                row: list[object] = [period.railway.name(train.line), train.direction, stations[station].id, *times]
                yield [name, *row] if name else row


def timetable_grid(periods: Mapping[str, PeriodTimetable]) -> Grid:
    header = [column.name for column in _COLUMNS]
    return Grid(header if "" in periods else [PERIOD.name, *header], list(_rows(periods)))


def write_timetable_file(path: Path, periods: Mapping[str, PeriodTimetable]) -> None:
    header, rows = timetable_grid(periods)
    cells = [[plain_number(cell) if isinstance(cell, float) else cell for cell in row] for row in rows]
    is_ascii = all(str(cell).isascii() for row in cells for cell in row)  # or Excel needs a byte-order mark
    with path.open("w", encoding="utf-8" if is_ascii else "utf-8-sig", newline="") as file:
        csv.writer(file, lineterminator="\n").writerows([header, *cells])


def save_timetable_checkpoint(folder: Path, periods: Mapping[str, PeriodTimetable]) -> None:
    with replacing(folder / TIMETABLE_CHECKPOINT) as path:
        write_timetable_file(path, periods)


class _Reading:
    def __init__(self, path: Path, instance: Instance, encoding: str | None) -> None:
        if not path.is_file():
            raise InputError(f"{path} is missing.")
        self.findings, self._instance, self._directory = Findings(), instance, Directory(instance.stations)
        columns = (PERIOD, *_COLUMNS) if instance.periods else _COLUMNS
        sheet = read_sheet(path, "timetable", encoding, self.findings)
        self.table = Table(sheet, columns, [(column,) for column in columns], self.findings)
        self._numbers = Numbers(self.table.cells(ARRIVAL, DEPARTURE), sheet.decimal, None)

    def runs(self) -> dict[tuple[str, str, str], list[Row]]:
        table, runs = self.table, defaultdict(list)
        for row in table.rows:
            direction = table.cell(row, DIRECTION).casefold()
            if direction in DIRECTIONS:
                runs[str(table.cell(row, PERIOD)), str(table.cell(row, LINE)), direction].append(row)
            else:
                table.problem(row, f"direction is {quoted(direction)}, and must be out or back.", "direction")
        return runs

    def _time(self, row: Row, column: Column, other: Column | None) -> int:
        """`other` stands in for an empty cell."""
        if other and not self.table.cell(row, column):
            column = other
        if ":" in (text := self.table.cell(row, column)):
            raise InputError(f"{column.name} is {quoted(text)}. Write minutes from the start of the cycle, such as 65.")
        minutes = self.table.number(row, column, self._numbers.amount) or 0
        if minutes > LATEST_MIN:
            raise InputError(f"{column.name} must be minutes from the start of the cycle, not {minutes:g}.")
        return ticks(minutes)

    def other_path(self, rows: list[Row], least: Train, name: str) -> str | None:
        """Words on where the rows leave the train's path, if they do."""
        describe, place_of = self._instance.describe, self.table.sheet.place
        for place, row in enumerate(rows):
            try:
                station = self._directory.index(self.table.cell(row, STATION))
            except InputError as error:
                return f"{place_of(row)}: {error}"
            if least.stations[place : place + 1] != (station,):
                due = f"comes to {describe([least.stations[place]])}" if least.stations[place:] else "has ended"
                found = describe([station])
                return f"{place_of(row)}: {name} {due} here, but the row has {found}. List every station in order."
        if len(rows) < len(least.stations):
            return f"{place_of(rows[-1])}: {name} ends here, but must go on to {describe(least.stations[-1:])}."
        return None

    def train(self, rows: list[Row], least: Train) -> Train:
        """At an end, only the time that counts is read. On the way, one time may stand for both."""
        arrival, departure = [], []
        for place, row in enumerate(rows):
            try:
                first, last = place == 0, place == len(least.stations) - 1
                arrival.append(
                    self._time(row, DEPARTURE, None) if first else self._time(row, ARRIVAL, None if last else DEPARTURE)
                )
                departure.append(arrival[-1] if first or last else self._time(row, DEPARTURE, ARRIVAL))
            except InputError as error:
                raise InputError(f"{self.table.sheet.place(row)}: {error}") from None
        return least._replace(arrival=tuple(arrival), departure=tuple(departure))


def _wanted(railways: Mapping[str, Railway]) -> Trains:
    return {
        (period, railway.name(train.line), train.direction): train
        for period, railway in railways.items()
        for train in railway.least_trains
    }


def _read_trains(path: Path, instance: Instance, plan: Plan, encoding: str | None, *, is_start: bool) -> Trains:
    railways, reading = railways_of(instance, plan), _Reading(path, instance, encoding)
    wanted, trains = _wanted(railways), Trains()
    for key, rows in reading.runs().items():
        if key in wanted:
            with reading.findings.collecting():
                if not (fault := reading.other_path(rows, wanted[key], run_label(*key))):
                    trains[key] = reading.train(rows, wanted[key])
                elif not is_start:
                    raise InputError(fault)
        elif not is_start:
            hint = suggest(key[1], (line for _, line, _ in wanted)) if key[0] in railways else suggest(key[0], railways)
            reading.table.problem(rows[0], f"the plan has no {run_label(*key)}.{hint}")
    reading.findings.require_none()
    return trains


def read_timetable_file(path: Path, instance: Instance, plan: Plan, encoding: str | None = None) -> Timetable:
    """The times as they are written; `PeriodTimetable.faults` tells whether they are right."""
    trains = _read_trains(path, instance, plan, encoding, is_start=False)
    try:
        return Timetable.of(instance, plan, trains)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def read_fitting_trains(path: Path, instance: Instance, plan: Plan) -> Trains:
    """For a start: those of the file's trains that the plan has too, on the same path."""
    return _read_trains(path, instance, plan, None, is_start=True)
