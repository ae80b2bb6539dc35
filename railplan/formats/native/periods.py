"""The periods of a day as a table of their own."""

from __future__ import annotations

from copy import deepcopy
from typing import Any

from railplan.core.errors import InputError
from railplan.core.model.parameters import check_change
from railplan.core.model.periods import clock
from railplan.formats.draft import Draft
from railplan.formats.findings import quoted
from railplan.formats.native.parameters import as_list
from railplan.formats.native.timing import moment_of
from railplan.formats.tables.columns import Column, is_total
from railplan.formats.tables.numbers import Numbers
from railplan.formats.tables.sheet import Row, Sheet
from railplan.formats.tables.table import Table, find_header, no_header

NAME = Column("period", "name id period_name")
HOURS = Column("hours", "span time times")
START, END = Column("start", "from begin begins starts"), Column("end", "to until ends")
SHARE, INBOUND, TOWARDS = Column("share"), Column("inbound"), Column("towards", "toward")
_NEEDS = [(NAME,), (HOURS, START)]


def _spans(table: Table, row: Row) -> list[str]:
    if hours := table.cell(row, HOURS):
        return as_list(hours)
    texts = [table.cell(row, column) for column in (START, END)]
    start, end = map(moment_of, texts)
    if not (start and end):
        raise InputError(f"a period needs hours such as 07:00-10:00, and has {' to '.join(map(quoted, texts))}.")
    return [f"{clock(start.minute)}-{clock(end.minute)}"]


def read_periods(sheet: Sheet, draft: Draft) -> dict[str, dict[str, Any]]:
    """A period may have several rows, one for each span of its hours."""
    if find_header(sheet, _NEEDS) is None:
        draft.findings.notice(f"{no_header(sheet, _NEEDS)} So it was not used as the periods of a day.")
        return {}
    table = Table(sheet, (NAME, HOURS, START, END, SHARE, TOWARDS, INBOUND), _NEEDS, draft.findings)
    numbers = Numbers(
        (cell.removesuffix("%") for cell in table.cells(SHARE, INBOUND)), sheet.decimal, draft.options.decimal
    )

    def fraction(text: str) -> float:
        number = numbers.signed(text.removesuffix("%").strip(), small=True)
        return number / 100 if text.endswith("%") else number

    periods: dict[str, dict[str, Any]] = {}
    for row in table.rows:
        if is_total(table.cell(row, NAME)) and not (table.cell(row, HOURS) or table.cell(row, START)):
            continue
        with draft.findings.collecting(sheet.place(row)):
            changed = deepcopy(periods)  # so that a faulty row is told once
            period = changed.setdefault(str(table.cell(row, NAME)), {"hours": []})
            period["hours"] += _spans(table, row)
            given: dict[str, Any] = {
                c.name: table.number(row, c, fraction) for c in (SHARE, INBOUND) if table.cell(row, c)
            }
            given |= {TOWARDS.name: as_list(stations)} if (stations := table.cell(row, TOWARDS)) else {}
            if differing := [key for key, value in given.items() if period.setdefault(key, value) != value]:
                raise InputError(
                    f"an earlier row gives this period another {differing[0]}. It has one for all its hours."
                )
            check_change("periods", changed)
            draft.parameters["periods"] = periods = changed
    return periods


def drop_if_unused(sheet: Sheet, draft: Draft) -> None:
    """After the demand is read. A folder or a workbook may list periods for another purpose."""
    has_shares = any(period.share is not None for period in draft.timing.periods)
    if draft.period_demand is None and not has_shares and not draft.findings.problems:
        del draft.parameters["periods"]
        draft.findings.notice(
            f"{sheet.label} was not used, since the demand does not say when its trips are made. To plan a day, give "
            "the periods a column share, or the demand a column of periods or hours."
        )
