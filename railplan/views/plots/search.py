"""How a search went."""

from collections.abc import Mapping
from itertools import cycle

from matplotlib.figure import Figure

from railplan.core.errors import InputError
from railplan.formats.findings import printable
from railplan.views.analyses.convergence import convergence as trace_of
from railplan.views.analyses.sources import ResultSource, as_result
from railplan.views.drawing.colours import LINE_COLOURS
from railplan.views.plots.style import PAGE_WIDTH, NotebookFigure, name_style, tidy
from railplan.views.wording import objective_label


def convergence(results: ResultSource | Mapping[str, ResultSource]) -> Figure:
    """The best and the current value over time. Given results by name, the best value of each."""
    named = results if isinstance(results, Mapping) else {"best": results}
    figure = NotebookFigure((PAGE_WIDTH * 0.75, 3), layout="constrained")
    axes, objectives = figure.add_subplot(), dict[str, str]()
    for source, colour, dashes in zip(named.values(), cycle(LINE_COLOURS), cycle(("-", "--", "-.", ":"))):
        result = as_result(source)
        if result.run is None:
            raise InputError("An evaluated plan has no search to plot.")
        objectives[result.objective] = objective_label(result.objective, result.instance.parameters)
        seconds, current, best = trace_of(result.run)
        axes.step(seconds, best, dashes, where="post", color=colour, linewidth=1.4, zorder=3)
        if not isinstance(results, Mapping):
            axes.plot(seconds, current, color=LINE_COLOURS[1], linewidth=0.6)
            axes.axhline(result.value, color="black", linewidth=0.6, linestyle="--")
    if len(objectives) != 1:
        raise InputError("Give one or more results that have the same objective.")
    tidy(axes, 8)
    axes.grid(axis="y", linewidth=0.4, alpha=0.5)
    axes.set_xlim(left=0)
    axes.set_xlabel("Seconds", fontsize=9)
    axes.set_ylabel(objectives.popitem()[1].capitalize(), **name_style(9))
    names = [printable(name) for name in named] if isinstance(results, Mapping) else ["best", "current", "final plan"]
    for text, name in zip(axes.legend(axes.lines, ["-"] * len(names), frameon=False).get_texts(), names, strict=True):
        text.set(text=name, **name_style(8))  # afterwards, since a legend hides names that begin with _
    return figure
