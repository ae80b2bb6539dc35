"""Finds the columns that say when the trips of a list are made."""

from __future__ import annotations

import re

from railplan.core.errors import InputError
from railplan.core.model.periods import DAY_MIN
from railplan.formats.draft import Draft
from railplan.formats.findings import quoted, some
from railplan.formats.native.timing import Timing, moment_of
from railplan.formats.tables.columns import HOUR, PERIOD, Column
from railplan.formats.tables.sheet import Sheet

_COUNTING = re.compile(
    r"^(?:passengers|trips|demand|pax|riders|hour|hr|h)[\s_]*(?=\d)|^(?:passengers|trips|demand)[\s_]+"
)


def _without_subtotals(whens: dict[str, str], timing: Timing) -> dict[str, str]:
    """Of columns that count the same trips, those of all the periods by name stay, or else the shortest times."""
    named = {title: when for title, when in whens.items() if timing.named(when)}
    moments = {title: moment for title, when in whens.items() if title not in named and (moment := moment_of(when))}
    if not moments or (named and len(named) >= len(timing.periods)):
        return named
    return {
        title: whens[title]
        for title, (start, length) in moments.items()
        if not any(other.length < length and (other.minute - start) % DAY_MIN < length for other in moments.values())
    }


def counting_columns(sheet: Sheet, header: int, draft: Draft, *, has_total: bool) -> dict[Column, str]:
    """The columns that each count the trips of one hour or period, with the `when` that their titles give."""
    timing, whens = draft.timing, {}
    for title in sheet.rows[header].cells:
        if when := next(filter(timing.understands, (title, _COUNTING.sub("", title.casefold()))), None):
            whens[title] = when
    if not any(re.fullmatch(r"0\d{3}", when) for when in whens.values()):  # 2030 is more likely a year than a time
        whens = {
            title: when for title, when in whens.items() if timing.named(when) or not re.fullmatch(r"\d{3,4}", when)
        }
    whens = _without_subtotals(whens, timing)
    is_by_name = any(map(timing.named, whens.values()))
    if not whens or (has_total and (len(whens) < 2 or not timing.spans or (timing.has_shares and not is_by_name))):
        return {}
    draft.findings.notice(
        f"{sheet.label}: these columns were read as the trips of a time of day: {some(map(quoted, whens))}."
    )
    return {Column(title): when for title, when in whens.items()}


def when_column(sheet: Sheet, header: int, draft: Draft) -> Column | None:
    """The column that says when each row's trips are made. Of several, the one that is best understood.

    A bare number is an hour only under a title that says so. Under `time` or `period` it may be a duration or a year.
    """
    timing, rows, shares, examples = draft.timing, sheet.rows[header + 1 :], {}, {}
    for place, title in enumerate(sheet.rows[header].cells):
        match = HOUR.match(title)
        is_hour, is_vague = bool(match and match[0] < 2), bool(match and match[0] == 2)
        if (match or PERIOD.match(title)) and not (is_vague and timing.has_shares):
            cells = [cell for cell in dict.fromkeys(row.cell(place) for row in rows) if cell and cell != title]
            plain = [cell for cell in cells if is_hour or timing.named(cell) or not re.fullmatch(r"[\d.]+", cell)]
            shares[title], examples[title] = sum(map(timing.understands, plain)) / max(len(cells), 1), cells[:3]
    if (best := max(shares, key=shares.__getitem__, default=None)) is None:
        return None
    if shares[best] == 1 or (timing.spans and shares[best]):
        return Column(best)
    if timing.periods and not timing.has_shares:
        raise InputError(
            f"{sheet.place(sheet.rows[header])}: the column {quoted(best)} has {some(map(quoted, examples[best]))}. It "
            f"needs the periods {', '.join(period.name for period in timing.periods)}, or times such as 07:30. For "
            "bare hours, title it 'hour'."
        )
    if not timing.spans and PERIOD.match(best):
        draft.findings.notice(f"{sheet.label} has the column {quoted(best)}, but the parameters have no [periods].")
    return None
