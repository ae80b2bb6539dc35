"""Proven upper bounds on profit. docs/bound.md gives the argument."""

from railplan.bound.proving import Bound, quick_bound, upper_bound

__all__ = ["Bound", "quick_bound", "upper_bound"]
