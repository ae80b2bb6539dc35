"""Demand as a square or triangular matrix, with or without totals."""

import re
from collections import Counter
from collections.abc import Callable
from math import isclose
from typing import NamedTuple

from railplan.core.errors import InputError
from railplan.formats.draft import Draft
from railplan.formats.findings import quoted, some
from railplan.formats.native.labels import Labels
from railplan.formats.native.orientation import COLUMNS, ROWS, Clue, clues, is_margin, is_side_title, margin_clues
from railplan.formats.native.trips import Trips
from railplan.formats.tables.numbers import AmbiguousNumber, Numbers
from railplan.formats.tables.sheet import Row, Sheet
from railplan.formats.tables.table import HEADER_ROWS, without_remarks

NOTHING = ("", "-", "–", "—")
_DIAGONAL = (*NOTHING, "x", "X", "×", "/", "\\", "*", ".", "NA", "n/a")


class Heading(NamedTuple):
    """The index of the row that labels a matrix's columns, and a test for such labels."""

    row: int
    is_label: Callable[[str], bool]


def _row_of_stations(sheet: Sheet, is_known: Callable[[str], bool]) -> int | None:
    best, most = None, 0
    for index, row in enumerate(sheet.rows[:HEADER_ROWS]):
        labels = {text for text in row.cells[1:] if text and (is_known(text) or not is_margin(text))}
        known = sum(map(is_known, labels))
        if is_known(row.cells[0]) and (best is not None or 0 < known < len(labels)):
            break  # the first row of a matrix's cells, or of a list without its header
        if known > most and (2 * known >= len(labels) or known > 2):
            best, most = index, known
    return best


def find_matrix(sheet: Sheet, labels: Labels) -> Heading | None:
    """A matrix is known by stations along its top, or else by labels there that recur down its side."""
    if (found := _row_of_stations(sheet, labels.is_known)) is not None:
        return Heading(found, labels.is_known)
    for index, row in enumerate(sheet.rows[:HEADER_ROWS]):
        across = {text for text in row.cells[1:] if text and not is_margin(text)}
        down = [below.cells[0] for below in sheet.rows[index + 1 :]]
        recurring = across.intersection(down)
        if len(recurring) > max(1, len(across) / 2) and len(set(down)) > len(down) / 2:
            return Heading(index, recurring.__contains__)
    return None


class _Matrix:
    """`titles` labels the columns from the place `first` on, and each row has its label at the place `side`."""

    def __init__(self, sheet: Sheet, heading: Heading, labels: Labels, draft: Draft) -> None:
        self.sheet, self.labels, self.draft, self.findings = sheet, labels, draft, draft.findings
        header, is_label = heading
        self.titles, rows = sheet.rows[header], without_remarks(sheet, header, draft.findings)
        if is_label(self.titles.cells[0]):  # no corner, as R writes a matrix
            if max((len(row.cells) for row in rows), default=0) <= len(self.titles.cells):
                raise InputError(
                    f"{sheet.place(self.titles)}: a list needs the header origin, destination, passengers, or "
                    "--columns to name these by number, and a matrix needs a corner cell that is no station."
                )
            self.titles = Row(self.titles.number, ["", *self.titles.cells])
        first = next(place for place, text in enumerate(self.titles.cells) if is_label(text))
        named = [sum(labels.look_up(row.cell(p)) is not None for row in rows) for p in range(first)]
        self.side = named.index(max(named))
        # What stands between the side and the first known station is a second label, or a station that is misspelt.
        self.first = next(
            (place for place in range(self.side + 1, first) if self.titles.cells[place] and not named[place]), first
        )
        self.clues = clues(sheet.rows[:header], self.titles, rows, self.side, self.first)
        self.rows = [row for row in rows if is_label(row.cells[0]) or not is_side_title(row)]
        cells = (text for row in self.rows for text in row.cells[self.first :])
        self.numbers = Numbers(cells, sheet.decimal, draft.options.decimal)

    def _label(self, row: Row) -> str:
        return row.cell(self.side) or row.cells[0]

    def _is_total(self, label: str) -> bool:
        return is_margin(label) and not self.labels.is_known(label)

    def _require_once(self, labels: list[tuple[str, Row]]) -> None:
        """Several codes may stand for one station, and then add up."""
        seen: Counter[tuple[int, str]] = Counter()
        for label, row in labels:
            if (station := self.labels.station(label)) is not None:
                key = station, label if self.labels.is_code(label) else ""
                seen[key] += 1
                if seen[key] == 2:
                    name = quoted(self.draft.directory.stations[station].label)
                    self.findings.problem(f"{self.sheet.place(row)}: the matrix names {name} twice on one side.")

    def _value(self, row: Row, place: int) -> float:
        try:
            return self.numbers.amount(row.cells[place])
        except InputError as error:
            kind = (self.sheet.label, "ambiguous") if isinstance(error, AmbiguousNumber) else None
            self.findings.problem(
                f"{self.sheet.place(row)}: the cell under {quoted(self.titles.cell(place))} {error}", kind
            )
            return 0.0

    def _check_total(self, row: Row, place: int, total: float, parts: int) -> None:
        """A total is no data, but one that is off by more than rounding shows a slip."""
        try:
            stated = self.numbers.amount(row.cell(place))
        except InputError:
            return
        if not isclose(stated, total, abs_tol=parts / 2):
            text = f"{self.sheet.place(row)}: a total is {stated:,.10g}, but its cells add up to {total:,.10g}."
            self.findings.notice(f"{text} The cells count.", (self.sheet.label, "wrong total"))

    def _holds_remarks(self, place: int) -> bool:
        texts = [text for row in self.rows if (text := row.cell(place))]
        is_station = self.labels.is_known(self.titles.cells[place])
        return not is_station and not any(re.fullmatch(r"[\d\W]+", text) for text in texts) and bool(texts)

    def _columns(self) -> tuple[dict[int, str], list[int]]:
        """The label of each column of trips by its place, and the places of totals."""
        titles = {place: title for place, title in enumerate(self.titles.cells) if title and place >= self.first}
        totals = [place for place, title in titles.items() if self._is_total(title)]
        remarks = [place for place in titles if place not in totals and self._holds_remarks(place)]
        if remarks:
            self.findings.notice(f"{self.sheet.label}: columns not used: {some(quoted(titles[p]) for p in remarks)}.")
        return {place: title for place, title in titles.items() if place not in totals + remarks}, totals

    def _cells(self, row: Row, columns: dict[int, str]) -> dict[int, float]:
        """The row's passengers by place, where it has any."""
        found, label = {}, self._label(row)
        station = self.labels.station(label)
        for place in range(self.first, len(row.cells)):
            if row.cells[place] in NOTHING:
                continue
            if not self.titles.cell(place):
                text = f"{self.sheet.place(row)}: cell {place + 1} has no station above it."
                self.findings.problem(text, (self.sheet.label, "no title"))
            elif place in columns:
                on_diagonal = station == self.labels.station(columns[place])
                if not (on_diagonal and row.cells[place] in _DIAGONAL) and (passengers := self._value(row, place)):
                    found[place] = passengers
        return found

    def _origins(self, found: list[Clue]) -> str:
        """The side that has the origins: by the option, or else by the titles, or else the rows."""
        chosen, source = self.draft.options.origins, self.sheet.label
        title_for = {clue.origins: quoted(clue.title) for clue in reversed(found)}
        origins = chosen or next(iter(title_for), ROWS)
        other = COLUMNS if origins == ROWS else ROWS
        if chosen:
            reason = f", as asked, although {title_for[other]} says otherwise." if other in title_for else ", as asked."
        elif other in title_for:
            raise InputError(
                f"{source}: {title_for[ROWS]} says that the rows are origins, and {title_for[COLUMNS]} that the "
                "columns are. Choose with --origins rows or --origins columns."
            )
        else:
            reason = f", as {title_for[origins]} says." if found else f". If they are not, give --origins {other}."
        self.findings.notice(f"{source} was read as a matrix whose {origins} are origins{reason}")
        return origins

    def read(self, trips: Trips, when: str | None) -> None:
        columns, total_places = self._columns()
        rows = [row for row in self.rows if not self._is_total(self._label(row))]
        total_rows = [row for row in self.rows if self._is_total(self._label(row))]
        self._require_once([(label, self.titles) for label in columns.values()])
        self._require_once([(self._label(row), row) for row in rows])
        margins = margin_clues([self.titles.cells[place] for place in total_places], list(map(self._label, total_rows)))
        transposed = self._origins(self.clues + margins) == COLUMNS
        sums = dict.fromkeys(columns, 0.0)
        for row in rows:
            label, cells = self._label(row), self._cells(row, columns)
            for place, passengers in cells.items():
                sums[place] += passengers
                a, b = self.labels.station(label), self.labels.station(columns[place])
                if a is None or b is None:
                    self.labels.lose((label, columns[place]), (row.number, self.titles.number), passengers)
                else:
                    trips.add(*((b, a) if transposed else (a, b)), passengers, row.number, when)
            for place in total_places:
                self._check_total(row, place, sum(cells.values()), len(columns))
        for row in total_rows:
            for place, total in sums.items():
                self._check_total(row, place, total, len(rows))


def read_matrix(sheet: Sheet, heading: Heading, labels: Labels, trips: Trips, when: str | None) -> None:
    """An empty cell and a zero both list no trips, so a triangle stands for both directions."""
    _Matrix(sheet, heading, labels, trips.draft).read(trips, when)
