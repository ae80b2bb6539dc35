"""A timetable as tables of its lines and its figures."""

from rich.console import Group, RenderableType

from railplan.core.model.arrays import TICKS_PER_MINUTE
from railplan.core.result import Result
from railplan.timetable.model.timetable import PeriodTimetable, Timetable
from railplan.views.analyses.timetable_figures import figures_beside, notes_on
from railplan.views.console.output import ACCENT, plain, table
from railplan.views.wording import amount, percent, run_sentence

MOST_LINES = 25


def _minutes(time: float) -> str:
    return amount(time / TICKS_PER_MINUTE)


def _lines(name: str, period: PeriodTimetable, has_others: bool) -> RenderableType:
    railway, fullest = period.railway, [0.0] * len(period.seats)
    for train, load in zip(period.trains, period.travel.loads, strict=True):
        fullest[train.line] = max(fullest[train.line], load.max() / period.seats[train.line])
    rows = table(None, ["Line", "Leaves at minute", "And back"], ["Every", "Held", "Sets", "Fullest"])
    for line, sets in enumerate(period.line_fleets[:MOST_LINES]):
        trains, least = (own[2 * line : 2 * line + 2] for own in (period.first_trains, railway.least_trains))
        held = sum(
            train.arrival[-1] - train.departure[0] - own.arrival[-1] for train, own in zip(trains, least, strict=True)
        )
        leaves = [f"{_minutes(train.departure[0])} {railway.instance.describe(train.stations[:1])}" for train in trains]
        cells = (
            railway.name(line),
            *leaves,
            f"{_minutes(railway.intervals[line])} min",
            f"{_minutes(held)} min",
            str(sets),
            percent(fullest[line]),
        )
        rows.add_row(*map(plain, cells))
    more = len(period.seats) - MOST_LINES
    rest = [plain(f"and {more:,} more; timetable.csv has them all", "dim")] if more > 0 else []
    rest += [plain("timetable.csv and the report have the other periods.", "dim")] if has_others else []
    return Group(plain(f"Timetable{name and f' of the period {name}'}", ACCENT), rows, *rest)


def timetable_blocks(result: Result, timetable: Timetable) -> list[RenderableType]:
    """Of a day, the lines of the busiest period."""
    name = result.instance.busiest_period if result.instance.periods else ""
    headings, figures = figures_beside(result, timetable)
    beside = table(None, ["Whole day" if name else ""], headings)
    for label, cells, is_part in figures:
        beside.add_row(plain(f"  {label}" if is_part else label), *map(plain, cells))
    notes = [*notes_on(timetable), *([run_sentence(timetable.run)] if timetable.run else [])]
    return [
        _lines(name, timetable.periods[name], timetable.has_seams),
        Group(beside, *(plain(note, "dim") for note in notes)),
    ]
