"""A plan as a table with a header."""

import math
import re
from collections.abc import Iterable, Sequence

from railplan.core.errors import InputError
from railplan.formats.directory import Directory
from railplan.formats.findings import quoted, some
from railplan.formats.plans.lines import Lines
from railplan.formats.plans.long_tables import by_line, chained, in_order, shared_cell
from railplan.formats.plans.typed_line import (
    add_typed,
    says_how_often,
    split_stations,
    spread,
    trains_in_period,
    trains_of,
)
from railplan.formats.tables.columns import FROM, TO, Column, is_total, normal
from railplan.formats.tables.numbers import Numbers
from railplan.formats.tables.sheet import Row, Sheet
from railplan.formats.tables.table import HEADER_ROWS, without_remarks

_LINE = Column("line", "id line_id", "name line_name route route_id")
_STATIONS = Column("stations", "stops path station_1 stop_1", "route")
_TRAINS = Column("trains", "frequency")
_STATION = Column("station", "stop station_id stop_id station_name stop_name node")
_ORDER = Column("order", "sequence stop_sequence seq position edge_order")
_SERVICE = Column("service")
_PASSES = Column("passes", "passed skips skipped")


def _best(titles: Sequence[str], column: Column, taken: int | None = None) -> int | None:
    found = [(match, place) for place, title in enumerate(titles) if place != taken and (match := column.match(title))]
    return min(found)[1] if found else None


def find_plan_header(sheet: Sheet, directory: Directory) -> int | None:
    for index, row in enumerate(sheet.rows[:HEADER_ROWS]):
        titled = _best(row.cells, _STATIONS) is not None or _has_long_lines(row.cells)
        if titled and not any(map(directory.matches, row.cells)):
            return index
    return None


def _count(text: str, kind: str) -> int:
    try:
        count = Numbers([text]).amount(text)
    except InputError:
        count = math.nan
    if not count.is_integer():
        raise InputError(f"the number of {kind} trains is {quoted(text)}, and must be a whole number from 0.")
    return int(count)


def _train_columns(titles: Sequence[str], taken: Sequence[int | None], lines: Lines) -> dict[str, int]:
    """The place of each train type's column."""
    places = {}
    for place, title in enumerate(titles):
        if title.startswith("trains."):  # of any type, so that an unknown one is an error
            places[title.removeprefix("trains.")] = place
        elif place not in taken:
            for name in (kind.name for kind in lines.instance.parameters.trains):
                if normal(title) in map(normal, (name, f"trains{name}", f"{name}trains")):
                    places[name] = place
    return places


def _period_columns(titles: Sequence[str], lines: Lines) -> dict[str, int]:
    """The place of each period's column. One titled `periods.NAME` counts even if there is no such period."""
    names = {normal(word + name): name for name in lines.instance.periods for word in ("", "trains")}
    return {
        name: place
        for place, title in enumerate(titles)
        if (name := title.removeprefix("periods.") if title.startswith("periods.") else names.get(normal(title)))
    }


def _link_places(titles: Sequence[str]) -> list[int]:
    """The columns of a link's two stations, which may be titled as in `edge_source`."""
    bare = [re.sub(r"^(edge|link|section)", "", normal(title)) for title in titles]
    return [place for end in (FROM, TO) if (place := _best(bare, end)) is not None]


class PlanTable:
    """A plan under a header: a row for each line, or for each of a line's links or stations."""

    def __init__(self, sheet: Sheet, header: int, lines: Lines) -> None:
        self.sheet, self.lines, self.directory = sheet, lines, lines.directory
        self.titles = titles = sheet.rows[header].cells
        self.rows = without_remarks(sheet, header, lines.findings)
        self.first = None if _has_long_lines(titles) else _best(titles, _STATIONS)
        self.name, self.trains, self.service, self.passes = (
            _best(titles, column, self.first) for column in (_LINE, _TRAINS, _SERVICE, _PASSES)
        )
        self.counts = _train_columns(titles, (self.first, self.name, self.service, self.passes), lines)
        self.periods = _period_columns(titles, lines)

    def _tell_unused(self, places: Iterable[int], *used: int | None) -> None:
        known = (
            self.name,
            self.trains,
            self.service,
            self.passes,
            *self.counts.values(),
            *self.periods.values(),
            *used,
        )
        if unused := [quoted(self.titles[place]) for place in places if place not in known and self.titles[place]]:
            if self.periods and (lacking := [name for name in self.lines.instance.periods if name not in self.periods]):
                raise InputError(
                    f"{self.sheet.label} has columns for some periods but none for {quoted(lacking[0])}, and these "
                    f"that mean nothing: {some(unused)}. Correct the title, or add the period's column."
                )
            self.lines.findings.notice(f"{self.sheet.label}: columns not used: {some(unused)}.")

    def _add_line(self, rows: Sequence[Row], stations: list[str]) -> None:
        def cell(place: int | None) -> str:
            return str(shared_cell(rows, place, self.titles))

        service, passed = cell(self.service) or None, cell(self.passes)
        trains = {kind: _count(text, kind) for kind, place in self.counts.items() if (text := cell(place))}
        parameters, periods = self.lines.instance.parameters, {}
        if not trains and says_how_often(cell(self.trains)):
            trains = trains_in_period(
                cell(self.trains), parameters.undivided_min or parameters.period_min, service, self.lines
            )
        trains = trains or trains_of(cell(self.trains), service, self.lines)
        if self.directory.matches(passed):
            passes = [passed]
        else:
            passes = split_stations(passed, self.directory) if passed.strip("-–—") else []
        for name, place in self.periods.items():
            if text := cell(place):
                minutes = parameters.period_lengths.get(name, parameters.period_min)
                try:
                    periods[name] = trains_in_period(text, minutes, service, self.lines)
                except InputError as error:
                    raise InputError(f"under {quoted(self.titles[place])}, {error}") from None
        where, line_id = self.sheet.place(rows[0]), cell(self.name) or None
        add_typed(self.lines, where, line_id, stations, trains, service, passes, periods or None)

    def _read_whole_lines(self, first: int) -> None:
        """The stations share a cell, or have one each from their title to the next other title."""
        others = [p for p, title in enumerate(self.titles) if not re.fullmatch(r"((stop|station)?\d+)?", normal(title))]
        end = next((place for place in others if place > first), None)
        self._tell_unused(others, first)
        for row in self.rows:
            stations = spread(list(filter(None, row.cells[first:end])), self.directory)
            if not stations and is_total(row.cells[0]):
                continue
            with self.lines.findings.collecting(self.sheet.place(row)):
                if end is not None and len(row.cells) > len(self.titles):
                    raise InputError("there are more cells than titles. Put the list of stations in quotes.")
                self._add_line([row], stations)

    def _id(self, text: str) -> str:
        return self.directory.stations[self.directory.index(text)].id

    def _read_long_lines(self, name: int) -> None:
        ends, station, order = _link_places(self.titles), _best(self.titles, _STATION), _best(self.titles, _ORDER)
        self._tell_unused(range(len(self.titles)), order, *(ends if len(ends) == 2 else [station]))
        for rows in by_line(self.sheet, self.rows, name, self.lines.findings):
            with self.lines.findings.collecting(self.sheet.place(rows[0])):
                if len(ends) == 2:
                    path = chained([(self._id(row.cell(ends[0])), self._id(row.cell(ends[1]))) for row in rows])
                else:
                    path = [row.cell(station) for row in in_order(rows, order)]
                self._add_line(rows, path)

    def read(self) -> None:
        if self.first is not None:
            self._read_whole_lines(self.first)
        elif self.name is not None:
            self._read_long_lines(self.name)


def _has_long_lines(titles: Sequence[str]) -> bool:
    """Whether these titles are for several rows a line. A column `route` then holds the ids, and not the stations."""
    lists = _best(titles, _STATIONS)
    if _best(titles, _LINE) is None or lists not in (None, _best(titles, _LINE)):
        return False
    return len(_link_places(titles)) == 2 or _best(titles, _STATION) is not None
