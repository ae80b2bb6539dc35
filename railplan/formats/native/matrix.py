"""Demand as a square or triangular matrix, with or without totals."""

import re
from collections import Counter
from math import isclose

from railplan.core.errors import InputError
from railplan.formats.directory import Directory
from railplan.formats.draft import Draft
from railplan.formats.findings import quoted, some
from railplan.formats.native.trips import Trips
from railplan.formats.tables.columns import DESTINATION, ORIGIN, is_total
from railplan.formats.tables.numbers import AmbiguousNumber, Numbers
from railplan.formats.tables.sheet import Row, Sheet
from railplan.formats.tables.table import HEADER_ROWS, without_remarks

_NOTHING = ("", "-", "–", "—")
_DIAGONAL = (*_NOTHING, "x", "X", "×", "/", "\\", "*", ".", "NA", "n/a")
_TOTAL = -1  # in place of a station's index


def find_matrix(sheet: Sheet, directory: Directory) -> int | None:
    """The index of the row that names the columns' stations."""
    best, most = None, 0
    for index, row in enumerate(sheet.rows[:HEADER_ROWS]):
        labels = {text for text in row.cells[1:] if text and (directory.matches(text) or not is_total(text))}
        known = sum(bool(directory.matches(text)) for text in labels)
        if directory.matches(row.cells[0]) and (best is not None or 0 < known < len(labels)):
            break  # the first row of a matrix's cells, or of a list without its header
        if known > most and (2 * known >= len(labels) or known > 2):
            best, most = index, known
    return best


def _is_transposed(corner: str) -> bool:
    words = re.split(r"\s*[\\/]\s*", corner)
    return bool(DESTINATION.match(words[0]) and ORIGIN.match(words[-1]))


class _Matrix:
    def __init__(self, sheet: Sheet, header: int, draft: Draft) -> None:
        self.sheet, self.draft, self.findings = sheet, draft, draft.findings
        self.titles, self.rows = sheet.rows[header], without_remarks(sheet, header, draft.findings)
        known = draft.directory.matches
        if known(self.titles.cells[0]):  # no corner, as R writes a matrix
            if max((len(row.cells) for row in self.rows), default=0) <= len(self.titles.cells):
                raise InputError(
                    f"{sheet.place(self.titles)}: a list needs the header origin, destination, passengers, "
                    "and a matrix needs a corner cell that is no station."
                )
            self.titles = Row(self.titles.number, ["", *self.titles.cells])
        first = next(place for place, text in enumerate(self.titles.cells) if known(text))
        named = [sum(len(known(row.cell(place))) == 1 for row in self.rows) for place in range(first)]
        self.side = named.index(max(named))  # the column of the rows' stations
        # What stands between them and the first known station is a second label, or a station that is misspelt.
        self.first = next(
            (place for place in range(self.side + 1, first) if self.titles.cells[place] and not named[place]), first
        )
        cells = (text for row in self.rows for text in row.cells[self.first :])
        self.numbers = Numbers(cells, sheet.decimal, draft.options.decimal)

    def _station(self, text: str, row: Row) -> int | None:
        if is_total(text) and not self.draft.directory.matches(text):
            return _TOTAL
        return self.draft.station(text, self.sheet.label, row.number)

    def _require_once(self, labels: list[tuple[int | None, Row]]) -> None:
        seen: Counter[int | None] = Counter()
        for station, row in labels:
            seen[station] += 1
            if station is not None and station != _TOTAL and seen[station] == 2:
                label = quoted(self.draft.directory.stations[station].label)
                self.findings.problem(f"{self.sheet.place(row)}: the matrix names {label} twice on one side.")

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
            stated = self.numbers.amount(row.cells[place])
        except InputError:
            return
        if not isclose(stated, total, abs_tol=parts / 2):
            text = f"{self.sheet.place(row)}: a total is {stated:,.10g}, but its cells add up to {total:,.10g}."
            self.findings.notice(f"{text} The cells count.", (self.sheet.label, "wrong total"))

    def _holds_remarks(self, place: int) -> bool:
        texts = [text for row in self.rows if (text := row.cell(place))]
        is_station = self.draft.directory.matches(self.titles.cells[place])
        return not is_station and not any(re.fullmatch(r"[\d\W]+", text) for text in texts) and bool(texts)

    def read(self) -> None:
        titles, label = self.titles, self.sheet.label
        places = [place for place in range(self.first, len(titles.cells)) if titles.cells[place]]
        remarks = [place for place in places if self._holds_remarks(place)]
        if remarks:
            self.findings.notice(f"{label}: columns not used: {some(quoted(titles.cells[p]) for p in remarks)}.")
        places = [place for place in places if place not in remarks]
        across = {place: self._station(titles.cells[place], titles) for place in places}
        down = [(self._station(row.cell(self.side) or row.cells[0], row), row) for row in self.rows]
        self._require_once([(station, titles) for station in across.values()])
        self._require_once(down)
        transposed = any(map(_is_transposed, titles.cells[: self.first]))
        self.findings.notice(f"{label} was read as a matrix whose {'columns' if transposed else 'rows'} are origins.")
        trips, sums = Trips(label, self.draft), dict.fromkeys(places, 0.0)
        for a, row in down:
            total = 0.0
            for place in range(self.first, len(row.cells)) if a != _TOTAL else ():
                b = across.get(place)
                if row.cells[place] in (_DIAGONAL if a == b else _NOTHING) or b == _TOTAL or place in remarks:
                    continue
                if place not in across:
                    text = f"{self.sheet.place(row)}: cell {place + 1} has no station above it."
                    self.findings.problem(text, (label, "no title"))
                elif passengers := self._value(row, place):
                    total, sums[place] = total + passengers, sums[place] + passengers
                    if a is not None and b is not None:
                        trips.add(*((b, a) if transposed else (a, b)), passengers, row.number)
            for place in places:
                if place < len(row.cells) and across[place] == _TOTAL != a:
                    self._check_total(row, place, total, len(places))
        for row in (row for a, row in down if a == _TOTAL):
            for place in places:
                if place < len(row.cells) and across[place] != _TOTAL:
                    self._check_total(row, place, sums[place], len(down))
        trips.finish()


def read_matrix(sheet: Sheet, header: int, draft: Draft) -> None:
    """An empty cell and a zero both list no trips, so a triangle stands for both directions."""
    _Matrix(sheet, header, draft).read()
