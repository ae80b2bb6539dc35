"""Matplotlib figures for papers. Each function takes a result or a result folder, and returns a `Figure`."""

from railplan.plot.line_loads import loads
from railplan.plot.network_map import network
from railplan.plot.search import convergence

__all__ = ["convergence", "loads", "network"]
