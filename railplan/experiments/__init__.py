"""Experiments: variants × instances × seeds, with stored runs and paired tests."""

from railplan.experiments.comparison import Comparison
from railplan.experiments.conduct import compare

__all__ = ["Comparison", "compare"]
