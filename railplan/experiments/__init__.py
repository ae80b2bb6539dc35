"""Experiments: variants × instances × seeds, with stored runs and paired tests."""

from railplan.experiments.comparing import compare
from railplan.experiments.comparison import Comparison

__all__ = ["Comparison", "compare"]
