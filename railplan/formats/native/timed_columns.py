"""Finds the columns that say when the trips of a list are made."""

from __future__ import annotations

import re

from railplan.core.errors import InputError
from railplan.core.model.periods import DAY_MIN
from railplan.formats.draft import Draft
from railplan.formats.findings import quoted, some
from railplan.formats.native.days import date_in
from railplan.formats.native.list_header import ListHeader
from railplan.formats.native.timing import Timing, moment_of
from railplan.formats.tables.columns import HOUR, PERIOD, Column, title_words
from railplan.formats.tables.sheet import Sheet

_COUNTING = re.compile(
    r"^(?:passengers|trips|demand|pax|riders|hour|hr|h)[\s_]*(?=\d)|^(?:passengers|trips|demand)[\s_]+"
)
_HOURS, _NO_HOURS = title_words("hour hora heure stunde ora"), title_words("trips passengers riders share peak")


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


def _is_period(title: str) -> bool:
    return bool(PERIOD.match(title)) or "period" in title_words(title)


def when_column(header: ListHeader, draft: Draft) -> int | None:
    """The column that says when each row's trips are made. Of several, the one that is best understood.

    A bare number is an hour only under a title that says so. Under `time` or `period` it may be a duration or a year.
    """
    timing, sheet, rows, shares, examples = draft.timing, header.sheet, header.body, {}, {}
    for place, title in enumerate(header.titles.cells):
        if place in (header.origin, header.destination, header.passengers):
            continue
        match, words = HOUR.match(title), title_words(title)
        is_hour = match[0] < 2 if match else bool(words & _HOURS) and not words & _NO_HOURS
        is_vague = not (match and match[0] < 2) and not _is_period(title)
        first = rows[0].cell(place) if rows else ""
        is_stamp = date_in(first) and moment_of(first) and any(row.cell(place)[-8:] != "00:00:00" for row in rows)
        if (match or is_hour or is_stamp or timing.named(first) or _is_period(title)) and not (
            is_vague and timing.has_shares
        ):
            cells = [cell for cell in dict.fromkeys(row.cell(place) for row in rows) if cell and cell != title]
            plain = [cell for cell in cells if is_hour or timing.named(cell) or not re.fullmatch(r"[\d.]+", cell)]
            shares[title], examples[title] = sum(map(timing.understands, plain)) / max(len(cells), 1), cells[:3]
    if (best := max(shares, key=shares.__getitem__, default=None)) is None:
        return None
    if shares[best] == 1 or (timing.spans and shares[best]):
        return header.titles.cells.index(best)
    if timing.periods and not timing.has_shares:
        raise InputError(
            f"{sheet.place(header.titles)}: the column {quoted(best)} has {some(map(quoted, examples[best]))}. It "
            f"needs the periods {', '.join(period.name for period in timing.periods)}, or times such as 07:30. For "
            "bare hours, title it 'hour'."
        )
    if not timing.spans and _is_period(best):
        name = "_".join(re.findall(r"\w+", next(iter(examples[best]), "").casefold()))
        draft.findings.notice(
            f"{sheet.label} has the column {quoted(best)}, but the parameters have no [periods]. To plan by period, "
            f"give each its hours, as in --set periods.{name or 'peak'}.hours=07:00-09:30."
        )
    return None
