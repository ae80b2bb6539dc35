"""A workbook's sheet for people: the report's opening, and its figures beside those of today's plan."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Alignment, Font

from railplan.core.result import Result
from railplan.formats.spreadsheet import text_cell
from railplan.views.analyses.advice import opening
from railplan.views.analyses.difference import Difference, own_difference
from railplan.views.analyses.headlines import Headline, footnotes, headlines
from railplan.views.analyses.sources import has_real_baseline

WIDTHS = {"A": 26, "B": 32, "C": 16, "D": 16, "E": 16}  # in characters
LINE_HEIGHT = 15  # in points


def _number_format(row: Headline) -> str:
    if row.unit == "share":
        return "0.0%"
    return "#,##0" if row.unit == "amount" and (abs(row.value) >= 100 or row.value == round(row.value)) else "#,##0.00"


class _Sheet:
    def __init__(self, sheet: Any) -> None:
        self._sheet, self._rows = sheet, 0
        sheet.sheet_properties.pageSetUpPr.fitToPage, sheet.page_setup.fitToHeight = True, 0
        for column, width in WIDTHS.items():
            sheet.column_dimensions[column].width = width

    def text(self, text: str, *, is_bold: bool = False, side: str = "left") -> Any:
        cell = text_cell(self._sheet, text)
        cell.font, cell.alignment = Font("Calibri", 11, is_bold), Alignment(side, "top", wrap_text=True)
        return cell

    def number(self, value: float | None, row: Headline) -> Any:
        cell = WriteOnlyCell(self._sheet, value if value is not None and math.isfinite(value) else None)
        cell.number_format = _number_format(row)
        return cell

    def add(self, cells: Sequence[Any] = ()) -> None:
        self._sheet.append(cells)
        self._rows += 1

    def add_paragraph(self, heading: str, text: str) -> None:
        """Spreadsheets do not fit a row's height to merged cells."""
        row, lines = self._rows + 1, math.ceil(len(text) / (sum(WIDTHS.values()) - WIDTHS["A"]))
        self._sheet.merged_cells.add(f"B{row}:E{row}")
        self._sheet.row_dimensions[row].height = LINE_HEIGHT * (lines + 0.5)
        self.add([self.text(heading, is_bold=True), self.text(text)])


def _figure_rows(sheet: _Sheet, result: Result, difference: Difference | None) -> Iterator[list[Any]]:
    earlier = {row.after.key: row.before.value for row in difference.figures} if difference else {}
    compared = [difference.label.capitalize(), "Change"] if difference else []
    titles = (sheet.text(title, is_bold=True, side="right") for title in ("This plan", *compared))
    yield [sheet.text("The line plan" if result.timetable else "Figures", is_bold=True), None, *titles]
    group = None
    for row in headlines(result):
        old, unit = earlier.get(row.key), "min" if row.unit == "minutes" else row.currency
        label = f"of which {row.label}" if row.is_part else row.label
        values = [row.value, old, None if old is None else row.value - old] if difference else [row.value]
        yield [
            sheet.text("" if row.group == group else row.group),
            sheet.text(f"{label} ({unit})" if unit else label),
            *(sheet.number(value, row) for value in values),
        ]
        group = row.group


def add_summary(book: Any, result: Result) -> None:
    """The workbook opens with it. It comes last, since programs may take the other sheets by their place."""
    sheet = _Sheet(book.create_sheet("summary"))
    book.active = len(book.sheetnames) - 1
    difference = own_difference(result) if has_real_baseline(result) else None
    if not result.feasible:
        sheet.add_paragraph("Infeasible", f"This plan breaks its rules. The first breach: {result.breaches[0].message}")
    for paragraph in opening(result, difference):
        sheet.add_paragraph(*paragraph)
    sheet.add()
    is_same = difference is None or (difference.is_like_for_like and not difference.changed_lines)
    for cells in _figure_rows(sheet, result, None if is_same else difference):
        sheet.add(cells)
    sheet.add()
    sheet.add_paragraph("Notes", " ".join(footnotes(result)))
