"""The sheet for printing: a table for each line, period and direction, with stations down and trains across."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Alignment, Border, Font, Side
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.pagebreak import Break

from railplan.core.model.arrays import TICKS_PER_MINUTE, ticks
from railplan.core.model.periods import DAY_MIN, Span
from railplan.formats.clock import departures
from railplan.formats.spreadsheet import text_cell

if TYPE_CHECKING:
    from railplan.timetable.model.railway import Train
    from railplan.timetable.model.timetable import Timetable

TITLE = "timetable to print"
INFEASIBLE = "This timetable is infeasible: it breaks a rule. Its report says which."
FIRST_MIN = 6 * 60  # when a plan without periods starts, as in a GTFS feed
TRAINS_ACROSS, ROWS_DOWN = 12, 56  # of a page
SHORT_STAY = ticks(1)  # up to this, a call shows only its departure
_A4, _MOST_BREAKS = 9, 1023  # Excel's code, and its limit
_CENTRED, _BOLD, _UNDERLINED = Alignment(horizontal="center"), Font(bold=True), Border(bottom=Side("thin"))

_Row = tuple[str, str, Sequence[int | None]]
"""A station, "arr" or "dep", and each train's time. A train that passes has none."""


class _Table(NamedTuple):
    line: str
    title: str
    rows: list[_Row]


def _rows(labels: Sequence[str], passes: frozenset[int], trains: Sequence[Train]) -> Iterator[_Row]:
    first = trains[0]
    for place, station in enumerate(first.stations):
        is_last = place == len(first.stations) - 1
        if station in passes:
            yield labels[station], "", [None] * len(trains)
            continue
        if is_last or first.departure[place] - first.arrival[place] > SHORT_STAY:
            yield labels[station], "arr", [train.arrival[place] for train in trains]
        if not is_last:
            yield labels[station], "dep", [train.departure[place] for train in trains]


def _tables(timetable: Timetable) -> Iterator[_Table]:
    instance, order = timetable.instance, [line.id for line in timetable.plan.lines]
    labels = [station.label for station in instance.stations]
    hours = Span(FIRST_MIN, FIRST_MIN + min(instance.parameters.period_min, DAY_MIN))
    for period, line, trains in sorted(departures(timetable, hours), key=lambda own: order.index(own.line.id)):
        stations = trains[0].stations
        title = f"{line.id}: {labels[stations[0]]} – {labels[stations[-1]]}{period and f', {period}'}"
        for first in range(0, len(trains), TRAINS_ACROSS):
            rows = _rows(labels, line.passes, trains[first : first + TRAINS_ACROSS])
            yield _Table(line.id or "", title, list(rows))


def _time_cell(sheet: Any, time: int | None, shown_as: str) -> Any:
    cell = WriteOnlyCell(sheet, "|" if time is None else time % ticks(DAY_MIN) / ticks(DAY_MIN))
    cell.number_format, cell.alignment = shown_as, _CENTRED
    return cell


def _set_up_pages(sheet: Any, station_width: int, time_width: int) -> None:
    sheet.sheet_properties.pageSetUpPr.fitToPage = True
    sheet.page_setup.paperSize, sheet.page_setup.orientation, sheet.page_setup.fitToHeight = _A4, "portrait", 0
    sheet.page_margins.left = sheet.page_margins.right = 0.5
    sheet.oddFooter.center.text = "&P / &N"
    for column, width in enumerate([station_width, 5, *[time_width] * TRAINS_ACROSS], 1):
        sheet.column_dimensions[get_column_letter(column)].width = width


def add_printed_timetable(book: Any, timetable: Timetable, *, is_feasible: bool) -> None:
    """Each line begins a page, and so does a table that would not fit on the one before. Each has the warnings."""
    from railplan.formats.seams import seams_in_words

    sheet, tables, instance = book.create_sheet(TITLE), list(_tables(timetable)), timetable.instance
    shown_as = "hh:mm:ss" if ticks(instance.parameters.timetable.step_min) % TICKS_PER_MINUTE else "hh:mm"
    longest = max(len(station.label) for station in instance.stations)
    _set_up_pages(sheet, min(max(longest + 2, 24), 40), len(shown_as) + 2)
    warnings = [] if is_feasible else [INFEASIBLE]
    sheet.oddHeader.center.text = "\n".join(filter(None, [*warnings, seams_in_words(timetable, 0)])) or None
    for warning in warnings:
        sheet.append([text_cell(sheet, warning)])
    written, top, line = len(warnings), 0, None
    for table in tables:
        is_full = table.line != line or written - top + len(table.rows) + 1 > ROWS_DOWN
        if line is not None and is_full and len(sheet.row_breaks) < _MOST_BREAKS:
            sheet.row_breaks.append(Break(top := written))
        heading = [text_cell(sheet, table.title), *(WriteOnlyCell(sheet) for _ in range(TRAINS_ACROSS + 1))]
        for cell in heading:
            cell.font, cell.border = _BOLD, _UNDERLINED
        sheet.append(heading)
        for station, event, times in table.rows:
            sheet.append([text_cell(sheet, station), event, *(_time_cell(sheet, time, shown_as) for time in times)])
        sheet.append([])
        written, line = written + len(table.rows) + 2, table.line
