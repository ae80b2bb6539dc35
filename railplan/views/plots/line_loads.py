"""Each line's passengers against its seats."""

import math
from collections.abc import Iterable

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from railplan.core.kernel.assignment import Assignment
from railplan.formats.findings import printable
from railplan.views.analyses.line_table import chosen_lines
from railplan.views.analyses.names import station_names
from railplan.views.analyses.sources import ResultSource, as_result
from railplan.views.drawing.colours import LINE_COLOURS
from railplan.views.plots.style import INK, PAGE_WIDTH, NotebookFigure, name_style, tidy
from railplan.views.wording import per_period, shortened, train_mix

SHOWN = 12


def loads(result: ResultSource, lines: str | Iterable[str] | None = None) -> Figure:
    """A panel for each of the lines with these ids; by default, for the twelve with the most seat-km.

    Only the stations where a line calls are named.
    """
    assignment = as_result(result).assignment
    chosen = chosen_lines(assignment, lines, SHOWN)
    longest = max(len(assignment.plan.lines[index].stops) for index in chosen)
    columns = min(len(chosen), 3 if longest <= 14 else 2 if longest <= 24 else 1)
    rows = math.ceil(len(chosen) / columns)
    figure = NotebookFigure((PAGE_WIDTH, 2 * rows + 0.4), layout="constrained")
    for place, index in enumerate(chosen, 1):
        axes = figure.add_subplot(rows, columns, place)
        _draw_line(axes, assignment, index)
        if (place - 1) % columns == 0:
            axes.set_ylabel(f"Passengers {per_period(assignment.instance.parameters)}", fontsize=7)
    figure.legend(*axes.get_legend_handles_labels(), loc="outside upper center", ncols=3, frameon=False, fontsize=8)
    return figure


def _draw_line(axes: Axes, assignment: Assignment, index: int) -> None:
    line, (out, back) = assignment.plan.lines[index], assignment.loads[index]
    middles = np.arange(len(out)) + 0.5
    if assignment.instance.symmetric and all(np.allclose(*load) for load in assignment.loads):
        axes.bar(middles, out, 0.9, color=LINE_COLOURS[0], label="passengers each way")
    else:
        axes.bar(middles - 0.22, out, 0.44, color=LINE_COLOURS[0], label="left to right")
        axes.bar(middles + 0.22, back, 0.44, color=LINE_COLOURS[1], label="right to left")
    axes.axhline(assignment.seats[index], color=INK, linewidth=0.8, linestyle="--", label="seats")
    tidy(axes, 6.5)
    axes.yaxis.set_major_locator(MaxNLocator(4))
    labels = station_names(assignment.instance)
    names = ["" if stop in line.passes else shortened(labels[stop], 16) for stop in line.stops]
    axes.set_xticks(range(len(names)), names, rotation=50, ha="right", rotation_mode="anchor", **name_style(6.5))
    axes.set_xlim(0, len(out))
    axes.set_title(printable(f"{line.id}: {train_mix(line.trains)}"), loc="left", **name_style(8))
