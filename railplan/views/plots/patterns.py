"""The stop-pattern chart."""

from collections.abc import Iterable

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from railplan.core.kernel.assignment import Assignment
from railplan.formats.findings import printable
from railplan.views.analyses.line_table import chosen_lines, line_rows
from railplan.views.analyses.sources import ResultSource, as_result
from railplan.views.analyses.stop_patterns import MOST_LINES, PatternChart, pattern_charts
from railplan.views.drawing import plan_colours
from railplan.views.plots.style import INK, PAGE_WIDTH, NotebookFigure, name_style

ROW_HEIGHT, NAMES_HEIGHT = 0.2, 0.9  # inches


def stop_patterns(result: ResultSource, lines: str | Iterable[str] | None = None) -> Figure:
    """Stations across, lines down, and a dot at each call. A dotted stretch lies off the line's path.

    `lines` are ids; by default, the eighty lines with the most seat-km are drawn. Lines that do not fit one row of
    stations get further panels.
    """
    assignment = as_result(result).assignment
    charts = pattern_charts(assignment.plan, chosen_lines(assignment, lines, MOST_LINES))
    heights = [ROW_HEIGHT * len(chart.rows) for chart in charts]
    figure = NotebookFigure((PAGE_WIDTH, sum(heights) + NAMES_HEIGHT * len(charts) + 0.1), layout="constrained")
    panels = figure.add_gridspec(len(charts), height_ratios=heights)
    colours, labels = plan_colours(assignment), _line_labels(assignment)
    columns = max(len(chart.stations) for chart in charts)
    for place, chart in enumerate(charts):
        axes = figure.add_subplot(panels[place])
        _draw_rows(axes, chart, colours, dot_size=5 if columns <= 30 else 3.8)
        _label(axes, chart.names(assignment.instance), [labels[row.line] for row in chart.rows])
        axes.set_xlim(-0.5, columns - 0.5)
    return figure


def _line_labels(assignment: Assignment) -> list[str]:
    instance, labels = assignment.instance, []
    for row in line_rows(assignment):
        service = f" {row.service}" if len(instance.services) > 1 else ""
        often = f", {row.headway}" if instance.parameters.uses_service_model else ""
        labels.append(printable(f"{row.line.id}{service}{often}"))
    return labels


def _draw_rows(axes: Axes, chart: PatternChart, colours: list[str], dot_size: float) -> None:
    for height, row in enumerate(chart.rows):
        colour, columns = colours[row.line], range(row.first, row.last + 1)
        on_path = [float("nan") if row.marks[column] == "elsewhere" else height for column in columns]
        calls = [column for column in columns if row.marks[column] == "call"]
        axes.plot([row.first, row.last], [height, height], ":", color=colour, linewidth=0.8)
        axes.plot(columns, on_path, color=colour, linewidth=2.2)
        axes.scatter(calls, [height] * len(calls), dot_size**2, "white", edgecolors=INK, linewidths=0.8, zorder=3)


def _label(axes: Axes, stations: list[str], lines: list[str]) -> None:
    axes.xaxis.tick_top()
    axes.set_xticks(range(len(stations)), stations, rotation=55, ha="left", rotation_mode="anchor", **name_style(6.5))
    axes.set_yticks(range(len(lines)), lines, **name_style(7))
    axes.set_ylim(len(lines) - 0.5, -0.5)
    axes.tick_params(length=0)
    axes.grid(axis="x", linewidth=0.4, alpha=0.5)
    axes.set_axisbelow(True)
    axes.spines[:].set_visible(False)
