"""A day's lines and periods as tables."""

from __future__ import annotations

from rich.console import Group, RenderableType
from rich.text import Text

from railplan.core.kernel.assignment import Assignment
from railplan.views.analyses.day import Running, fullest_sentence, period_rows
from railplan.views.analyses.line_table import ends_name
from railplan.views.console.output import BAD, plain, table
from railplan.views.wording import people, percent

ROUTE_WIDTH, PERIOD_WIDTH = 20, 11  # the least, in columns


def fits_by_period(day: Assignment, width: int) -> bool:
    return bool(day.periods) and ROUTE_WIDTH + PERIOD_WIDTH * len(day.periods) <= width


def _cell(running: Running | None, *, with_types: bool) -> Text:
    if running is None:
        return Text("–", "dim")
    cell = plain(running.interval, BAD if running.is_overfull else "")
    return Text("\n").join([cell, *(plain(kind, "dim") for kind in running.types if with_types)])


def lines_by_period(day: Assignment, shown: int) -> RenderableType:
    """The interval and the trains of the first so many lines."""
    periods, instance, rows = period_rows(day), day.instance, table(None, ["Line", "Route"])
    for period in periods:
        rows.add_column(plain(period.name), justify="right")
    for place, line in enumerate(day.plan.lines[:shown]):
        route = plain(ends_name(line, instance))
        if len(instance.services) > 1:
            route.append(plain(f" {instance.service_of(line).name}", "dim"))
        cells = (_cell(period.lines[place], with_types=len(instance.train_names) > 1) for period in periods)
        rows.add_row(plain(line.id or ""), route, *cells)
    return rows


def periods_table(day: Assignment) -> RenderableType:
    rows = table("The day", ["Period", "Hours"], ["Trips/h", "Lines", "Sets", "Mean time", "Fullest"])
    for period in period_rows(day):
        own, figures = period.assignment, period.assignment.figures
        numbers = people(period.passengers_an_hour), str(figures.line_count), str(figures.fleet)
        fullest = Text(percent(own.peak_load), BAD if own.overloads else "")
        rows.add_row(plain(period.name), period.hours, *numbers, period.mean_time, fullest)
    return Group(rows, plain(fullest_sentence(day) or ""))
