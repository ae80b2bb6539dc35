"""Finds the columns of a list of trips: as the user names them, by the usual titles, or by the words in the titles."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import NamedTuple

from attrs import evolve

from railplan.core.errors import InputError, suggest
from railplan.formats.findings import quoted, some
from railplan.formats.native.days import names_a_day
from railplan.formats.native.labels import Labels
from railplan.formats.tables.columns import DESTINATION, ORIGIN, PASSENGERS, Column, is_total, normal, title_words
from railplan.formats.tables.sheet import Row, Sheet
from railplan.formats.tables.table import HEADER_ROWS, find_header, is_numeric, no_header, places_of

FLAG = "--columns ORIGIN,DESTINATION,PASSENGERS"
_ENDS = [(ORIGIN,), (DESTINATION,)]
_NEEDS = [*_ENDS, (PASSENGERS,)]
_SAMPLE_ROWS = 300

_START = title_words(
    "origin orig o from source start entry ent enter entrance board boarding on in origine origen origem herkomst von "
    "quelle einstieg 进站 進站 起站 起点 起點 승차역 乗車駅 発駅"
)
_END = title_words(
    "destination dest d to target end exit ext alight alighting off out destinazione destino bestemming nach ziel "
    "ausstieg 出站 迄站 訖站 终点 終點 하차역 降車駅 着駅"
)
_STATION = title_words("station stn stop name code id")
_NO_STATION = title_words("date time hour period day type lat latitude lon longitude zone line peak")
_COUNT = title_words(
    "passengers passenger trips journeys riders ridership pax demand customers travellers travelers reisende fahrten "
    "voyageurs voyages viajes viajeros pasajeros viaggi passeggeri reizigers 人次 人數 旅次 인원 인원수 人員"
)
_NO_COUNT = title_words("share percent pct km miles fare revenue id type class time minutes length rank")


class ListHeader(NamedTuple):
    """The index of the header among the sheet's rows, and the places of its columns."""

    sheet: Sheet
    row: int
    origin: int
    destination: int
    passengers: int | None = None  # None where each period or hour may have a column
    when: int | None = None  # only if the user names it

    @property
    def titles(self) -> Row:
        return self.sheet.rows[self.row]

    @property
    def body(self) -> list[Row]:
        return self.sheet.rows[self.row + 1 :]

    def with_body(self, rows: Sequence[Row]) -> ListHeader:
        return self._replace(sheet=evolve(self.sheet, rows=[*self.sheet.rows[: self.row + 1], *rows]))


def place_of(name: str, titles: Row, sheet: Sheet, flag: str) -> int:
    """The column with this title, or this number from 1, or a title of which this is a part."""
    places = range(len(titles.cells))
    if name.isascii() and name.isdigit() and name not in titles.cells:
        found = [place for place in places if str(place + 1) == name]
    else:
        found = (
            [place for place in places if titles.cells[place] == name]
            or [place for place in places if normal(titles.cells[place]) == normal(name)]
            or [place for place in places if normal(name) in normal(titles.cells[place])]
        )
    if len(found) == 1:
        return found[0]
    cause = "fits several columns:" if found else f"is no column.{suggest(name, titles.cells)} The header has"
    listed = some((quoted(titles.cells[place]) for place in found or places), 20)
    raise InputError(f"{sheet.place(titles)}: {quoted(name)} of {flag} {cause} {listed}.")


def _first_full_row(sheet: Sheet) -> int:
    """Titles and notes above a table are narrower than it is."""
    widths = [len(row.cells) for row in sheet.rows[:HEADER_ROWS]]
    return next((index for index, width in enumerate(widths) if width >= max(3, max(widths) - 1)), 0)


def named_header(sheet: Sheet, names: Sequence[str], labels: Labels) -> ListHeader:
    """Columns without a title of their own, as in a list that has no header, are called `column 1` and so on."""
    if not sheet.rows:
        raise InputError(no_header(sheet, _NEEDS))
    wanted = {normal(name) for name in names if not name.isdecimal()}
    named = (index for index, row in enumerate(sheet.rows[:HEADER_ROWS]) if wanted <= set(map(normal, row.cells)))
    wide = (index for index, row in enumerate(sheet.rows[:HEADER_ROWS]) if len(row.cells) >= max(map(int, names)))
    index = next(named if wanted else wide, _first_full_row(sheet))
    first, rows = sheet.rows[index], list(sheet.rows)
    if by_number := not wanted and all(0 < int(name) <= len(first.cells) for name in names):
        origin, destination, count = (first.cells[int(name) - 1] for name in names[:3])
        if labels.is_known(origin) or labels.is_known(destination) or (is_numeric(count) and _is_data(sheet, index)):
            rows.insert(index, first := Row(first.number, [""] * max(len(row.cells) for row in rows[:HEADER_ROWS])))
    keys = list(map(normal, first.cells))
    own = [title if key and keys.count(key) == 1 else "" for title, key in zip(first.cells, keys, strict=True)]
    rows[index] = Row(first.number, [title or f"column {place}" for place, title in enumerate(own, 1)])
    places = [
        int(name) - 1
        if by_number
        else place_of(name, first if name in first.cells else rows[index], sheet, "--columns")
        for name in names
    ]
    if len(set(places)) < len(places):
        raise InputError(f"{sheet.place(first)}: --columns names one column twice.")
    return ListHeader(evolve(sheet, rows=rows), index, *places)


def _is_data(sheet: Sheet, index: int) -> bool:
    """Whether a row with a number for its passengers is a trip, and no header with years or hours."""
    return not any(title_words(cell) & (_START | _END) - {"o", "d"} for cell in sheet.rows[index].cells)


def _sample(rows: Sequence[Row]) -> Sequence[Row]:
    return rows[:: len(rows) // _SAMPLE_ROWS + 1]


def _end(places: Sequence[int], header: Row, rows: Sequence[Row], labels: Labels) -> int | None:
    """Of an id and a name, the one that names the most stations. None if they name different ones."""
    stations = {place: [labels.look_up(row.cell(place)) for row in rows] for place in places}
    if any(len(set(own) - {None}) > 1 for own in zip(*stations.values(), strict=True)):
        return None
    return min(places, key=lambda place: (stations[place].count(None), not title_words(header.cells[place]) & _STATION))


def counts_by_words(header: ListHeader) -> list[int]:
    """The columns that may hold all passengers. A total beside days of the week is no day's demand."""
    titles, rows = header.titles.cells, _sample(header.body)
    numeric = {
        place: title_words(title)
        for place, title in enumerate(titles)
        if place not in (header.origin, header.destination)
        and 2 * sum(is_numeric(row.cell(place)) for row in rows) >= len(rows)
    }
    counts = [place for place, words in numeric.items() if words & _COUNT and not words & _NO_COUNT]
    if len(days := [p for p in numeric if names_a_day(titles[p]) or re.fullmatch(r"(19|20)\d\d", titles[p])]) > 1:
        return days
    totals = [p for p, words in numeric.items() if is_total(titles[p]) or (p in counts and "total" in words)]
    # Beside a single count, a total may as well be money.
    return sorted({*totals, *counts}) if len(counts) == 1 else totals or counts


def _header_at(sheet: Sheet, index: int, labels: Labels, *, by_words: bool) -> ListHeader | None:
    titles, rows, ends = sheet.rows[index], _sample(sheet.rows[index + 1 :]), []
    for column, own, other in ((ORIGIN, _START, _END), (DESTINATION, _END, _START)):
        words = list(map(title_words, titles.cells)) if by_words else []
        places = places_of(titles, column) or [
            p for p, some_words in enumerate(words) if some_words & own - other and not some_words & _NO_STATION
        ]
        if not places or (by_words and any(labels.is_known(titles.cells[place]) for place in places)):
            return None
        if (place := _end(places, titles, rows, labels)) is None:
            raise several(sheet, titles, places, column)
        ends.append(place)
    if len(counts := places_of(titles, PASSENGERS)) > 1:
        raise several(sheet, titles, counts, PASSENGERS)
    return ListHeader(sheet, index, *ends, *counts) if ends[0] != ends[1] else None


def several(sheet: Sheet, titles: Row, places: Sequence[int], column: Column) -> InputError:
    listed = " and ".join(quoted(titles.cells[place]) for place in places)
    lacking = "" if places_of(titles, column) else f"there is no column {column.name}, and "
    text = f"{lacking}the columns {listed} could each be {column.name}"
    return InputError(f"{sheet.place(titles)}: {text}. Choose with {FLAG}.")


def _has_trips(header: ListHeader) -> bool:
    """Below a matrix's titles comes a row of stations without a number, and then rows with only one station."""
    for index, row in enumerate(header.body[:HEADER_ROWS]):
        ends = row.cell(header.origin), row.cell(header.destination)
        if all(ends) and any(map(is_numeric, row.cells)) and not (index and any(map(is_numeric, ends))):
            return True
    return False


def found_header(sheet: Sheet, labels: Labels) -> ListHeader | None:
    """The first row that has titles for both ends, with trips below it."""
    if (index := find_header(sheet, _NEEDS)) is not None:
        return _header_at(sheet, index, labels, by_words=False)
    for index, row in enumerate(sheet.rows[:HEADER_ROWS]):
        header = _header_at(sheet, index, labels, by_words=True) if len(row.cells) > 2 else None
        if header and ((places_of(row, ORIGIN) and places_of(row, DESTINATION)) or _has_trips(header)):
            return header
    return None


def _ends_in(row: Row, labels: Labels) -> list[int]:
    """The first place of each station that the row names."""
    found: dict[int | None, int] = {}
    for place, cell in enumerate(row.cells):
        found.setdefault(None if is_numeric(cell) else labels.look_up(cell), place)
    return [place for station, place in found.items() if station is not None]


def _trips_in(sheet: Sheet, labels: Labels) -> list[Row]:
    """A sample of the rows with two stations and a number, unless they are few."""

    def is_count(cell: str) -> bool:
        return is_numeric(cell) and not labels.is_known(cell)

    rows = [row for row in _sample(sheet.rows) if len(row.cells) > 2]
    trips = [row for row in rows if len(_ends_in(row, labels)) == 2 and any(map(is_count, row.cells))]
    return trips if 2 * len(trips) >= len(rows) else []


def is_a_list(sheet: Sheet, labels: Labels) -> bool:
    return bool(_trips_in(sheet, labels))


def refusal(sheet: Sheet, labels: Labels) -> InputError:
    """For a table that is no list with known titles, and no matrix."""
    if not sheet.rows:
        return InputError(no_header(sheet, _NEEDS))
    first, example = sheet.rows[_first_full_row(sheet)], ""
    if trips := _trips_in(sheet, labels):
        count = max(place for place, cell in enumerate(trips[0].cells) if is_numeric(cell))
        example = f", perhaps --columns {','.join(str(place + 1) for place in (*_ends_in(trips[0], labels), count))}"
    cause = no_header(sheet, _NEEDS)
    if len(first.cells) > 2 and (first in trips or re.fullmatch(r"\d+", first.cells[-1])) and _is_data(sheet, 0):
        cause = (
            f"{sheet.place(first)}: there is no column origin, destination, passengers, since the list has no header. "
            f"Its first row is {some(map(quoted, first.cells), 20)}."
        )
    matrix = "" if trips else " Nor is it a matrix with stations along its top and side."
    return InputError(f"{cause}{matrix} Name a list's columns with {FLAG}, by title or by number{example}.")
