"""A front's page: one HTML file that works offline, and has no script."""

from __future__ import annotations

import math
from collections.abc import Sequence
from importlib.resources import files
from pathlib import Path
from typing import TYPE_CHECKING

from matplotlib.ticker import LogLocator, MaxNLocator

from railplan import __version__
from railplan.experiments.front.console import (
    caveat,
    cells,
    column_titles,
    label_of,
    named_plans,
    opening_command,
    verdicts,
)
from railplan.views.report.templating import templates

if TYPE_CHECKING:
    from railplan.experiments.front.front import Front

WIDEST_LINEAR_RANGE = 5  # the largest value over the smallest; beyond it, the bend of the curve would be squeezed


class Scale:
    """From values to percent of a chart's side."""

    def __init__(self, values: Sequence[float], *, may_be_logarithmic: bool = False) -> None:
        low, high = min(values, default=0), max(values, default=0)
        self.is_logarithmic = may_be_logarithmic and low > 0 and high / low > WIDEST_LINEAR_RANGE
        first, last = self._stretched(low), self._stretched(high)
        margin = (last - first) / 25 or abs(first) / 100 or 1
        self._first, self._last = first - margin, last + margin
        if self.is_logarithmic:
            ticks = LogLocator(subs=(1, 2, 5)).tick_values(low, high)
        else:
            ticks = MaxNLocator(8, steps=(1, 2, 5, 10)).tick_values(self._first, self._last)
        self.ticks = [float(tick) for tick in ticks if 0 <= self.place(tick) <= 100]

    def _stretched(self, value: float) -> float:
        return math.log(value) if self.is_logarithmic else value

    def place(self, value: float) -> float:
        return round(100 * (self._stretched(value) - self._first) / (self._last - self._first), 2)


def render_page(front: Front) -> str:
    figures = [plan.figures for plan in front.plans]
    if front.today:
        figures.append(front.today.figures)
    outlays, minutes = [getattr(own, front.against) for own in figures], [own.mean_travel_time for own in figures]
    across, up = Scale(outlays, may_be_logarithmic=True), Scale(minutes)
    places = [(across.place(x), round(100 - up.place(y), 2)) for x, y in zip(outlays, minutes, strict=True)]
    template = templates().from_string(files(__package__).joinpath("page.html").read_text("utf-8"))
    return template.render(
        version=__version__,
        style=files("railplan.views.report").joinpath("page.css").read_text("utf-8"),
        front=front,
        label=label_of(front.against, front),
        named=sorted({number for number, _ in named_plans(front)}),
        caveat=caveat(front),
        across=across,
        up=up,
        places=places[: len(front.plans)],
        today=places[-1] if front.today else None,
        titles=column_titles(front),
        rows=[cells(front, own) for own in figures],
        verdicts=verdicts(front),
        command=lambda number: opening_command(Path(), number),
    )
