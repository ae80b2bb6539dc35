"""A timetable's figures beside those of its line plan."""

from typing import NamedTuple

from railplan.core.result import Result
from railplan.formats.seams import seams_in_words
from railplan.timetable.model.timetable import Timetable
from railplan.views.wording import amount, percent, profit_label, with_unit


class FigureRow(NamedTuple):
    label: str
    cells: list[str]
    is_part: bool = False  # of the row above


def figures_beside(result: Result, timetable: Timetable) -> tuple[list[str], list[FigureRow]]:
    """The headings of the columns, and the rows."""
    parameters, planned = result.instance.parameters, result.figures
    currency = parameters.currency
    today = f"Today, {'rounded and ' if timetable.today_was_rounded else ''}timetabled"
    columns = {"Line plan": planned, "Timetable": timetable.figures} | (
        {today: timetable.today} if timetable.today else {}
    )
    own = list(filter(None, (timetable.figures, timetable.today)))

    def minutes(label: str, key: str) -> FigureRow:
        return FigureRow(
            label, [f"{getattr(figures, key):,.2f} min" for figures in columns.values()], key != "mean_travel_time"
        )

    def money(label: str, key: str) -> FigureRow:
        values = (getattr(figures, key, None) for figures in columns.values())
        return FigureRow(label, ["–" if value is None else with_unit(amount(value), currency) for value in values])

    money_rows = [money("Cost", "cost"), money(profit_label(parameters), "profit")]
    if parameters.uses_service_model:
        fares, costs = planned.ideal_income, [planned.cost, *(figures.cost for figures in own)]
        money_rows.insert(0, FigureRow("Fares", [with_unit(amount(fares), currency)] * len(costs)))
        money_rows.insert(
            2, FigureRow("Fares less cost", [with_unit(amount(fares - cost), currency) for cost in costs])
        )
    return list(columns), [
        minutes("Mean travel time", "mean_travel_time"),
        minutes("riding", "mean_riding_time"),
        minutes("waiting", "mean_waiting_time"),
        minutes("changing", "mean_changing_time"),
        FigureRow("Trainsets", [f"{fleet:,}" for fleet in (planned.fleet, *(figures.fleet for figures in own))]),
        *money_rows,
        money("Cost of travel time and trainsets", "loss"),
        FigureRow(
            "Fullest train",
            [percent(load) for load in (result.assignment.peak_load, *(figures.peak_load for figures in own))],
        ),
    ]


def notes_on(timetable: Timetable, conflicts_shown: int = 3) -> list[str]:
    """What a reader of the figures should know."""
    notes = [f"As wished, {text}." for text in timetable.wishes_met]
    if timetable.has_seams:
        notes.append(seams_in_words(timetable, conflicts_shown) or "No trains conflict at the seams between periods.")
    if timetable.figures.peak_load > 1:
        notes.append(
            "Some trains are overfull: in a timetable, passengers take the quickest train whatever its seats. "
            "They need larger trains, or a share of the seats kept free in the line plan."
        )
    return notes
