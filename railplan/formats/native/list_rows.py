"""Which rows of a list of trips count: those that the user chooses, of one day, and without totals."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable
from contextlib import suppress
from functools import partial
from math import isclose
from typing import NamedTuple

from railplan.core.errors import InputError
from railplan.formats.directory import folded
from railplan.formats.draft import Draft
from railplan.formats.findings import counted, quoted, some
from railplan.formats.limits import MAX_COLUMNS
from railplan.formats.native.days import are_days, date_in, day_of, falls_on, names_a_day
from railplan.formats.native.list_header import ListHeader, place_of
from railplan.formats.native.timing import moment_of
from railplan.formats.options import ReadOptions
from railplan.formats.tables.columns import has_total_word, is_total, normal, title_words
from railplan.formats.tables.numbers import Numbers
from railplan.formats.tables.packed import Sieve
from railplan.formats.tables.sheet import Row
from railplan.formats.tables.table import is_numeric

_VALUES_SHOWN = 8
_PERHAPS_A_TOTAL = title_words("all daily whole overall alle ganztags 全日 全天")
_WHOLE_DAY_MIN = 18 * 60
_ROUNDING = 0.01  # by which a total may differ from its parts


def _trips(header: ListHeader) -> list[Row]:
    """Without notes, the sums of a station, and the header where it is repeated."""
    rows, titles = header.body, header.titles.cells
    for end in (header.origin, header.destination):
        rows = [row for row in rows if (cell := row.cell(end)) and not is_total(cell)]
    return [row for row in rows if row.cells != titles]


def _values(rows: Iterable[Row], place: int) -> list[str]:
    return list(dict.fromkeys(row.cell(place) for row in rows))


def _listed(values: Iterable[str]) -> str:
    return some(map(quoted, values), _VALUES_SHOWN)


def _is_chosen(cell: str, wanted: str) -> bool:
    return folded(wanted) in (folded(cell), folded(date_in(cell) or cell)) or falls_on(cell, wanted)


def sieve_of(options: ReadOptions) -> Sieve:
    """The values of `where` that stand in the text of each row which they choose. `monday` may choose a date."""
    values = defaultdict(list)
    for column, value in options.conditions:
        values[column].append(value)
    return [own for own in values.values() if all(v.isascii() and (date_in(v) or not names_a_day(v)) for v in own)]


def _require_filled(header: ListHeader, trips: list[Row], place: int) -> None:
    """Merged cells and pivot tables name a day only in the first of its rows."""
    if empty := next((row for row in trips if not row.cell(place)), None):
        raise InputError(
            f"{header.sheet.place(empty)}: the cell under {quoted(header.titles.cells[place])} is empty, so the row's "
            "day is unknown. Fill in that column in every row."
        )


def chosen_rows(header: ListHeader, draft: Draft) -> ListHeader:
    """A row must have one of the values that `where` gives for each column."""
    sheet, titles, wanted = header.sheet, header.titles, defaultdict(list)
    for column, value in draft.options.conditions:
        wanted[place_of(column, titles, sheet, "--where")].append(value)
    for place, values in wanted.items():
        cells, kept = _values(_trips(header), place), set()
        if any(map(names_a_day, cells)) and "" not in values:
            _require_filled(header, _trips(header), place)
        for value in values:
            if not (own := {cell for cell in cells if _is_chosen(cell, value)}):
                hint = (
                    " Only dates that begin with the year tell their weekday."
                    if date_in(cells[0] if cells else "")
                    else ""
                )
                raise InputError(
                    f"{sheet.label}: no row that is left has {quoted(value)} under {quoted(titles.cells[place])}, as "
                    f"--where asks. That column has {_listed(cells)}.{hint if value.isalpha() else ''}"
                )
            kept |= own
        # Where a comma may have split a cell, a row that is too long stays for the table to tell of.
        width = len(titles.cells) if sheet.decimal else MAX_COLUMNS
        header = header.with_body([row for row in header.body if row.cell(place) in kept or len(row.cells) > width])
    if wanted:
        draft.findings.notice(f"{sheet.label}: --where chose {counted(len(header.body), 'row')}.")
    return header


def _other_places(header: ListHeader, counts: Collection[int]) -> list[int]:
    return [p for p in range(len(header.titles.cells)) if p not in (header.origin, header.destination, *counts)]


def _sum(counts: Collection[int], numbers: Numbers, rows: Iterable[Row]) -> float:
    total = 0.0
    for text in (row.cell(place) for row in rows for place in counts):
        with suppress(InputError):  # told when the row is read
            total += numbers.amount(text)
    return total


def _may_be_a_total(cell: str) -> bool:
    is_whole_day = (moment := moment_of(cell)) and moment.length >= _WHOLE_DAY_MIN
    return bool(is_whole_day or title_words(cell) & _PERHAPS_A_TOTAL or normal(cell) in ("24h", "24hours"))


class _Totals(NamedTuple):
    """Rows of totals that have parts, and the trips of both."""

    rows: list[Row]
    stated: float
    parts: float

    @property
    def add_up(self) -> bool:
        return isclose(self.stated, self.parts, rel_tol=_ROUNDING)


def _totals(totals: list[Row], parts: list[Row], alike: list[int], add: Callable[[Iterable[Row]], float]) -> _Totals:
    """A total's parts have the same cells at the places `alike`."""

    def key(row: Row) -> tuple[str, ...]:
        return tuple(map(row.cell, alike))

    both = set(map(key, totals)) & set(map(key, parts))
    rows = [row for row in totals if key(row) in both]
    return _Totals(rows, add(rows), add(row for row in parts if key(row) in both))


def without_totals(header: ListHeader, counts: Collection[int], draft: Draft) -> ListHeader:
    """A total stays where it has no parts. `All day` may be a kind of ticket, so it must add up."""
    trips, others, ends = _trips(header), _other_places(header, counts), [header.origin, header.destination]
    for place in others:
        cells = [cell for cell in _values(trips, place) if not is_numeric(cell) and not draft.timing.named(cell)]
        certain = set(filter(has_total_word, cells))
        if not (names := certain or set(filter(_may_be_a_total, cells))):
            continue
        numbers = Numbers((row.cell(p) for row in trips for p in counts), header.sheet.decimal, draft.options.decimal)
        sums, parts = ([row for row in trips if (row.cell(place) in names) == kind] for kind in (True, False))
        kinds = [other for other in others if other != place and not is_numeric(trips[0].cell(other))]
        by_pair, by_kind = (_totals(sums, parts, own, partial(_sum, counts, numbers)) for own in (ends, ends + kinds))
        totals = by_kind if by_kind.rows and by_kind.add_up and not by_pair.add_up else by_pair
        if not totals.rows or not (certain or totals.add_up or totals.stated > totals.parts):
            continue
        which = f"{_listed(sorted(names))} under {quoted(header.titles.cells[place])}"
        doubt = f" They state {totals.stated:,.10g} trips, and their parts add up to {totals.parts:,.10g}."
        if not (certain or totals.add_up):
            raise InputError(f"{header.sheet.label}: the rows with {which} may be totals.{doubt} Choose with --where.")
        skipped = f"{header.sheet.label}: skipped {counted(len(totals.rows), 'row')} of totals, with {which}."
        draft.findings.notice(skipped if totals.add_up else skipped + doubt)
        gone = {row.number for row in totals.rows}
        header = header.with_body([row for row in header.body if row.number not in gone])
        trips = _trips(header)
    return header


def _telling_places(header: ListHeader, trips: list[Row], places: list[int], when: int | None) -> list[int]:
    """The columns that differ between rows of the same pair and hour."""
    hours = {
        cell: moment.minute // 60 if date_in(cell) and (moment := moment_of(cell)) else cell
        for cell in (_values(trips, when) if when is not None else [""])
    }
    first: dict[tuple[object, ...], Row] = {}
    alike = set(places)
    for row in trips:
        key = row.cell(header.origin), row.cell(header.destination), hours[row.cell(when)]
        if (earlier := first.setdefault(key, row)) is not row:
            alike = {place for place in alike if earlier.cell(place) == row.cell(place)}
    return [place for place in places if place not in alike]


def _tell_copies(header: ListHeader, trips: list[Row], places: list[int], draft: Draft) -> None:
    first: dict[tuple[str, ...], Row] = {}
    for row in trips:
        if (
            earlier := first.setdefault(tuple(map(row.cell, (header.origin, header.destination, *places))), row)
        ) != row:
            text = f"{header.sheet.place(row)}: row {earlier.number} is repeated, and was added up."
            draft.findings.notice(text, (header.sheet.label, "repeated"))


def _several_days(header: ListHeader, place: int, values: list[str]) -> InputError:
    title, shown = header.titles.cells[place], list(dict.fromkeys(date_in(value) or value for value in values))
    example = next((value for value in shown if "weekday" in value.casefold()), shown[0])
    return InputError(
        f"{header.sheet.place(header.titles)}: the column {quoted(title)} has several days: {_listed(shown)}. Added "
        f'up, they would be no day\'s demand. Choose one with --where "{title}={example}", or take their mean with '
        "--days mean. If they do belong together, give --days sum."
    )


def _days_among(header: ListHeader, trips: list[Row], places: list[int]) -> list[str]:
    for place in places:
        _require_filled(header, trips, place)
    cells = dict.fromkeys(tuple(map(row.cell, places)) for row in trips)
    days = (" ".join(map(day_of, own)) for own in cells if own and not any(map(is_total, own)))
    return list(dict.fromkeys(days))


def days_to_share(header: ListHeader, counts: Collection[int], when: int | None, draft: Draft) -> tuple[int, bool]:
    """What the trips must be divided by, and whether some column explains why pairs are repeated."""
    trips, label, how, titles = _trips(header), header.sheet.label, draft.options.days, header.titles.cells
    others = _other_places(header, counts)
    if telling := _telling_places(header, trips, others, when):
        _tell_copies(header, trips, others, draft)
    values = {place: _values(trips, place) for place in (others if how else telling)}
    days = [place for place, own in values.items() if are_days("" if place == when else titles[place], own)]
    if days and not how:
        raise _several_days(header, days[0], values[days[0]])
    for place in (place for place in telling if place not in (*days, when)):
        draft.findings.notice(
            f"{label}: rows of one pair were added up over {quoted(titles[place])}, which has "
            f"{_listed(values[place])}. --where chooses among them."
        )
    if found := _days_among(header, trips, days) if days else []:
        draft.findings.notice(f"{label}: the demand is the {how} of {counted(len(found), 'day')}: {_listed(found)}.")
    elif how:
        draft.findings.notice(f"{label} has no column with several days, so --days {how} changed nothing.")
    return len(found) if found and how == "mean" else 1, bool(telling)
