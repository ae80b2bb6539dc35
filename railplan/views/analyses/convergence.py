"""A search's trace, ready to draw."""

import math
from typing import NamedTuple

import numpy as np

from railplan.core.model.arrays import Floats
from railplan.core.record import RunRecord

MOST_POINTS = 600


class Convergence(NamedTuple):
    """Values are NaN while the plan was infeasible."""

    seconds: Floats
    current: Floats
    best: Floats


def convergence(run: RunRecord) -> Convergence:
    rows = np.array([(point.seconds, point.current, point.best) for point in run.trace], float).reshape(-1, 3)
    kept = np.linspace(0, len(rows) - 1, min(len(rows), MOST_POINTS)).round().astype(int)
    return Convergence(*rows[kept].T)


class Chart(NamedTuple):
    """Places are in percent of the chart's area, from its top left."""

    current: str  # an SVG path
    best: str
    final: float  # the height of the reported value
    x_ticks: list[tuple[float, float]]  # place and value
    y_ticks: list[tuple[float, float]]


def chart(run: RunRecord, final: float) -> Chart | None:
    """None if the search was too short to draw, or never feasible."""
    seconds, current, best = convergence(run)
    if np.isfinite(best).sum() < 2 or seconds[-1] <= 0:
        return None
    values = np.concatenate([current, best, [final]])
    levels = _round_ticks(float(np.nanmin(values)), float(np.nanmax(values)))
    x = 100 * seconds / seconds[-1]

    def height(value: float) -> float:
        return round(100 * (levels[-1] - value) / (levels[-1] - levels[0]), 2)

    def path(series: Floats) -> str:
        shown = np.isfinite(series)
        pens = np.where(np.concatenate([[False], shown[:-1]]), "L", "M")
        return "".join(f"{pens[index]}{x[index]:.2f} {height(series[index])}" for index in np.flatnonzero(shown))

    moments = [moment for moment in _round_ticks(0, seconds[-1]) if moment <= seconds[-1]]
    x_ticks = [(round(100 * moment / seconds[-1], 2), moment) for moment in moments]
    return Chart(path(current), path(best), height(final), x_ticks, [(height(level), level) for level in levels])


def _round_ticks(low: float, high: float) -> list[float]:
    """Evenly spaced round numbers that span the range."""
    if math.isclose(low, high, rel_tol=1e-6):
        low, high = low - (abs(low) / 100 or 1), high + (abs(high) / 100 or 1)
    power = 10.0 ** math.floor(math.log10((high - low) / 6))
    step = next(power * factor for factor in (1, 2, 5, 10, 20) if power * factor >= (high - low) / 6)
    return [step * count for count in range(math.floor(low / step), math.ceil(high / step) + 1)]
