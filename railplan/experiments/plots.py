"""The pictures of a comparison."""

import re
import warnings
from collections.abc import Iterator, Sequence
from pathlib import Path

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from railplan.core.model.arrays import Floats
from railplan.experiments.runs import Run
from railplan.experiments.statistics import by_variant, cell, describe, feasible, grouped, written

COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")  # Okabe and Ito
DASHES = ("-", "--", ":", "-.")
SAMPLES = 300


def write_plots(runs: Sequence[Run], folder: Path) -> None:
    folder.mkdir(exist_ok=True)
    written_now: set[Path] = set()
    with matplotlib.rc_context({"text.parse_math": False}), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        for title, figure in _figures(runs):
            stem = re.sub(r"[^\w.]+", "-", title.casefold())[:60].strip("-")
            path = folder / f"{stem}.png"
            if path in written_now:
                path = folder / f"{stem}-{len(written_now)}.png"
            figure.savefig(path, dpi=150)
            written_now.add(path)


def _figures(runs: Sequence[Run]) -> Iterator[tuple[str, Figure]]:
    variants, good = list(by_variant(runs)), feasible(runs)
    for (instance, setting), together in grouped(good, cell).items():
        title = ", ".join(filter(None, [instance, setting]))
        yield f"convergence {title}", convergence(together, title, variants)
    for instance, together in grouped(good, lambda run: run.label.instance).items():
        if together[0].label.setting:
            yield f"sweep {instance}", sweep(together, instance, variants)


def _style(variant: str, variants: Sequence[str]) -> tuple[str, str]:
    index = variants.index(variant)
    return COLOURS[index % len(COLOURS)], DASHES[index % len(DASHES)]


def _panels(title: str, count: int) -> tuple[Figure, list[Axes]]:
    figure = Figure(figsize=(2 + 5 * count, 4.2), layout="constrained")
    figure.suptitle(title)
    panels = list(figure.subplots(1, count, squeeze=False)[0])
    for axes in panels:
        axes.spines[["top", "right"]].set_visible(False)
        axes.grid(alpha=0.25)
    return figure, panels


def _legend(axes: Axes, runs: Sequence[Run]) -> None:
    axes.legend(axes.get_lines(), list(by_variant(runs)), frameon=False)  # by hand, or a name like `_a` is left out


def best_so_far(run: Run, moments: Floats) -> Floats:
    """NaN before the first feasible plan. From its end on, a run has its final value."""
    points = [(point.seconds, point.best) for point in run.trace if point.best is not None]
    seconds, values = np.array([(-1, np.nan), *points, (run.figures["seconds"], run.value)]).T
    sampled: Floats = values[np.searchsorted(seconds, moments, side="right") - 1]
    return sampled


def convergence(runs: Sequence[Run], title: str, variants: Sequence[str]) -> Figure:
    """The median of the best values over time, in a band from the worst seed to the best."""
    objectives = grouped(runs, lambda run: str(run.figures["objective"]))
    figure, panels = _panels(title, len(objectives))
    for axes, (objective, alike) in zip(panels, objectives.items(), strict=True):
        moments = np.linspace(0, 1.03 * max(run.figures["seconds"] for run in alike), SAMPLES)
        for variant, own in by_variant(alike).items():
            curves, (colour, dashes) = np.array([best_so_far(run, moments) for run in own]), _style(variant, variants)
            axes.plot(moments, np.median(curves, axis=0), color=colour, linestyle=dashes)
            axes.fill_between(moments, curves.min(axis=0), curves.max(axis=0), color=colour, alpha=0.15, linewidth=0)
        axes.set(xlabel="seconds", ylabel=f"best {alike[0].name_of(objective)}: median and range", xlim=(0, None))
        _legend(axes, alike)
    return figure


def sweep(runs: Sequence[Run], title: str, variants: Sequence[str]) -> Figure:
    """Mean profit under each setting, and the trade-off between mean cost and mean travel time."""
    figure, (profits, trade_off) = _panels(title, 2)
    settings = {describe(run.label.setting): run.label.setting for run in runs}
    marks = [", ".join(written(value) for _, value in setting)[:30] for setting in settings.values()]
    for variant, own in by_variant(runs).items():
        colour, dashes = _style(variant, variants)
        means = np.full((len(settings), 3), np.nan)
        for setting, alike in grouped(own, lambda run: describe(run.label.setting)).items():
            table = [[run.figures[key] for key in ("profit", "cost", "mean_travel_time")] for run in alike]
            means[list(settings).index(setting)] = np.mean(table, axis=0)
        profits.plot(means[:, 0], marker="o", color=colour, linestyle=dashes)
        trade_off.plot(*means[:, 1:].T, marker="o", color=colour, linestyle=dashes)
        for mark, (cost, minutes) in zip(marks, means[:, 1:], strict=True):
            trade_off.annotate(mark, (cost, minutes), (4, 4), textcoords="offset points", fontsize=8, color=colour)
    profits.set_xticks(range(len(marks)), marks, rotation=30 if sum(map(len, marks)) > 40 else 0)
    profits.set(xlabel=", ".join(key for key, _ in runs[0].label.setting), ylabel=f"mean {runs[0].profit_label}")
    trade_off.set(xlabel="mean cost", ylabel="mean travel time (min)")
    _legend(profits, runs)
    return figure
