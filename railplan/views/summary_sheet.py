"""A workbook's sheet for people: the report's opening, and its figures beside those of today's plan."""

import math
from collections.abc import Sequence
from typing import Any

from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Alignment, Font

from railplan.core.result import Result
from railplan.formats.spreadsheet import text_cell
from railplan.views.analyses.advice import opening
from railplan.views.analyses.assumptions import rules_in_words
from railplan.views.analyses.difference import Difference, own_difference
from railplan.views.analyses.headlines import Headline, footnotes, headlines
from railplan.views.analyses.sources import has_real_baseline

WIDTHS = {"A": 26, "B": 32, "C": 18, "D": 18, "E": 18}  # in characters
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

    def number(self, value: float | None, form: str) -> Any:
        cell = WriteOnlyCell(self._sheet, value if value is not None and math.isfinite(value) else None)
        cell.number_format = form
        return cell

    def add(self, cells: Sequence[Any] = ()) -> None:
        self._sheet.append(cells)
        self._rows += 1

    def add_titles(self, heading: str, titles: Sequence[str]) -> None:
        self.add(
            [self.text(heading, is_bold=True), None, *(self.text(own, is_bold=True, side="right") for own in titles)]
        )

    def add_paragraph(self, heading: str, text: str) -> None:
        """Spreadsheets do not fit a row's height to merged cells."""
        row, lines = self._rows + 1, math.ceil(len(text) / (sum(WIDTHS.values()) - WIDTHS["A"]))
        self._sheet.merged_cells.add(f"B{row}:E{row}")
        self._sheet.row_dimensions[row].height = LINE_HEIGHT * (lines + 0.5)
        self.add([self.text(heading, is_bold=True), self.text(text)])


def _change(sheet: _Sheet, row: Headline, change: float) -> Any:
    if row.unit == "share":
        return sheet.number(100 * change, '0.0" points"')
    return sheet.number(change, _number_format(row))


def _add_timetable(sheet: _Sheet, result: Result) -> None:
    from railplan.views.analyses.timetable_figures import figures_beside  # lines alone need nothing of timetables

    assert result.timetable is not None
    titles, rows = figures_beside(result, result.timetable)
    sheet.add_titles("With timetables", titles)
    for label, cells, is_part in rows:
        label_cell = sheet.text(f"of which {label}" if is_part else label)
        sheet.add([None, label_cell, *(sheet.text(cell, side="right") for cell in cells)])
    sheet.add()


def _add_figures(sheet: _Sheet, result: Result, difference: Difference | None) -> None:
    earlier = {row.after.key: row.before.value for row in difference.figures} if difference else {}
    compared = [difference.label.capitalize(), "Change"] if difference else []
    sheet.add_titles("The line plan" if result.timetable else "Figures", ["This plan", *compared])
    group = None
    for row in headlines(result):
        old, unit = earlier.get(row.key), "min" if row.unit == "minutes" else row.currency
        label = f"of which {row.label}" if row.is_part else row.label
        values = [row.value, old] if difference else [row.value]
        cells = [
            sheet.text("" if row.group == group else row.group),
            sheet.text(f"{label} ({unit})" if unit else label),
            *(sheet.number(value, _number_format(row)) for value in values),
            *([] if old is None else [_change(sheet, row, row.value - old)]),
        ]
        sheet.add(cells)
        group = row.group
    sheet.add()


def add_summary(book: Any, result: Result) -> None:
    """The workbook opens with it. It comes last, since programs may take the other sheets by their place."""
    sheet = _Sheet(book.create_sheet("summary"))
    book.active = len(book.sheetnames) - 1
    difference = own_difference(result) if has_real_baseline(result) else None
    sheet.add_paragraph("Railway", result.instance.name)
    if not result.feasible:
        sheet.add_paragraph("Infeasible", f"This plan breaks its rules. The first breach: {result.breaches[0].message}")
    for paragraph in opening(result, difference):
        sheet.add_paragraph(*paragraph)
    sheet.add()
    is_same = difference is None or (difference.is_like_for_like and not difference.changed_lines)
    if result.timetable:
        _add_timetable(sheet, result)
    _add_figures(sheet, result, None if is_same else difference)
    if rules := rules_in_words(result):
        sheet.add_paragraph("Rules of the search", " ".join(f"{name}: {text}." for name, text in rules.items()))
    sheet.add_paragraph("Notes", " ".join(footnotes(result)))
