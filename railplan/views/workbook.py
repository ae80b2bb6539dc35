"""The export to Excel. It has the report's sentences, so it lives beside the other views of a plan."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, ClassVar

from attrs import frozen

from railplan.core.hookspecs import Classes, hookimpl

if TYPE_CHECKING:
    from railplan.core.result import Result


@frozen
class Excel:
    """An Excel workbook with a summary, the tables of `csv` as sheets, and a timetable laid out for printing."""

    suffixes: ClassVar = (".xlsx",)
    whole_day: ClassVar = True

    def write(self, result: Result, path: Path) -> None:
        from railplan.core.record import TIMETABLE_RULE
        from railplan.formats.grids import result_grids
        from railplan.formats.native.parameters import parameter_grid
        from railplan.formats.printed_timetable import add_printed_timetable
        from railplan.formats.spreadsheet import writing_workbook
        from railplan.views.summary_sheet import add_summary

        grids = result_grids(result) | {"parameters": parameter_grid(result.instance.parameters)}
        with writing_workbook(path, grids) as book:
            if result.timetable:
                add_printed_timetable(
                    book, result.timetable, is_feasible=all(own.rule != TIMETABLE_RULE for own in result.breaches)
                )
            add_summary(book, result)


@hookimpl
def railplan_writers() -> Classes:
    return {"xlsx": Excel}
