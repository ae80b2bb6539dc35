"""Colours that colour-blind readers can tell apart."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from railplan.core.model.plan import Stops

# Okabe and Ito's palette without its yellow, which is too pale for a thin line, and two of Paul Tol's muted colours.
LINE_COLOURS = ("#0072b2", "#e69f00", "#009e73", "#d55e00", "#56b4e9", "#882255", "#cc79a7", "#332288", "#000000")
FLOW_COLOUR, TRACK_COLOUR = "#3a8fc4", "#b4bcc7"


class LoadClass(NamedTuple):
    least: float
    name: str
    colour: str


# Fuller is darker, so that they also print in grey.
LOAD_CLASSES = (
    LoadClass(0.0, "under 50%", "#f0d43a"),
    LoadClass(0.5, "50–70%", "#86cf57"),
    LoadClass(0.7, "70–85%", "#24a186"),
    LoadClass(0.85, "85–95%", "#33638d"),
    LoadClass(0.95, "95–100%", "#440154"),
    LoadClass(1.0001, "over 100%", "#d55e00"),
)


def load_class(load_factor: float) -> int:
    return sum(load_factor >= least for least, _, _ in LOAD_CLASSES) - 1


def line_colours(paths: Sequence[Stops], bundles: list[list[int]]) -> list[str]:
    """A colour for each line. Where colours must repeat, they go to lines that keep apart."""
    serves = np.zeros((len(paths), max(map(max, paths), default=0) + 1))
    for line, path in enumerate(paths):
        serves[line, list(path)] = 1
    closeness = serves @ serves.T + 0.01  # the constant spreads the colours evenly
    for bundle in bundles:
        places = np.arange(len(bundle))
        closeness[np.ix_(bundle, bundle)] += np.where(np.abs(places - places[:, None]) == 1, 100, 10)
    np.fill_diagonal(closeness, 0)
    clashes, chosen = np.zeros((len(paths), len(LINE_COLOURS))), [""] * len(paths)
    for line in np.argsort(-closeness.sum(axis=1), kind="stable"):
        colour = clashes[line].argmin()
        clashes[:, colour] += closeness[line]
        chosen[line] = LINE_COLOURS[colour]
    return chosen
