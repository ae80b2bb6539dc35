"""Figures that results are set beside. None of them is measured here."""

from typing import NamedTuple


class Transit(NamedTuple):
    """A benchmark's rules, and mean travel times in minutes."""

    lines: int
    least: int  # stations on a line
    most: int
    journal: float | None = None
    record: float | None = None


# van Lieshout and van Rossum (2026): the best mean travel time on `randstad` under each budget.
RANDSTAD = {50: 40.380, 60: 37.957, 70: 37.225}

# Quoted second-hand. Journals: Ahmed, Mumford and Kheiri (2019); Holliday, El-Geneidy and Dudek (2025).
# Records: Jiao's preprint (2026).
TRANSIT = {
    "mandl1": Transit(6, 2, 8),
    "mumford0": Transit(12, 2, 15, 14.09, 13.80),
    "mumford1": Transit(15, 10, 30, 21.69, 21.21),
    "mumford2": Transit(56, 10, 22, 24.92, 24.00),
    "mumford3": Transit(60, 12, 25, 27.60, 26.74),
}
