"""Matplotlib figures for papers. Each function takes a result or a result folder, and returns a `Figure`."""

from railplan.views.plots.line_loads import loads
from railplan.views.plots.network_map import network
from railplan.views.plots.patterns import stop_patterns
from railplan.views.plots.search import convergence

__all__ = ["convergence", "loads", "network", "stop_patterns"]
