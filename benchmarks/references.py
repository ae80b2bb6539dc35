"""Figures that results are set beside. None of them is measured here."""

from typing import NamedTuple


class Target(NamedTuple):
    profit: float
    seconds: float


class Transit(NamedTuple):
    """A benchmark's rules, and mean travel times in minutes."""

    lines: int
    least: int  # stations on a line
    most: int
    target: float
    journal: float | None = None
    record: float | None = None


# The project's aims: medians of three seeds on two workers.
PROFIT_TARGETS = {
    "china-26-1": Target(26.70e6, 60),
    "china-26-2": Target(26.75e6, 60),
    "china-26-3": Target(26.65e6, 60),
    "china-35-1": Target(73.10e6, 60),
    "china-35-2": Target(73.10e6, 60),
    "china-35-3": Target(73.00e6, 60),
    "dutch-intercity": Target(3.150e6, 60),
    "synthetic-100": Target(187.5e6, 300),
}

# A bound is to be no more than 0.2% above these.
BOUNDS = {
    "china-26-1": 27.63e6,
    "china-26-2": 27.58e6,
    "china-26-3": 27.62e6,
    "china-35-1": 75.50e6,
    "china-35-2": 75.50e6,
    "china-35-3": 75.45e6,
    "dutch-intercity": 3.259e6,
}

# Quoted second-hand. Journals: Ahmed, Mumford and Kheiri (2019); Holliday, El-Geneidy and Dudek (2025).
# Records: Jiao's preprint (2026).
TRANSIT = {
    "mandl1": Transit(6, 2, 8, 10.18),
    "mumford0": Transit(12, 2, 15, 13.87, 14.09, 13.80),
    "mumford1": Transit(15, 10, 30, 21.30, 21.69, 21.21),
    "mumford2": Transit(56, 10, 22, 24.10, 24.92, 24.00),
    "mumford3": Transit(60, 12, 25, 26.85, 27.60, 26.74),
}
