"""The plugin contract as types: what each kind of plugin must have, what it may have, and what it is given.

A plugin need not inherit from any of these. They are for reading, and for type checkers.
"""

from railplan.core.engine.protocols import (
    Acceptance,
    Disturbance,
    Evaluator,
    HasCutoff,
    KnowsItsUse,
    Learns,
    ListsNeighbours,
    Loop,
    Mends,
    Move,
    Offers,
    Prepares,
    Pricing,
    Scorer,
    Selection,
    SetsPace,
    Sharing,
    Start,
    Stop,
    ViewingMove,
)
from railplan.core.kernel.assignment import Assignment
from railplan.core.line_protocols import (
    Assigns,
    ClaimsTime,
    Compiles,
    HasSuffixes,
    KnowsItsWorth,
    Polisher,
    TakesRunnersUp,
    TakesTheDay,
    TellsCrowding,
    TellsLosses,
    Writer,
)
from railplan.core.problem import LineProblem
from railplan.core.rules import Limits, Objective, SaysIfItNeedsTrains

__all__ = [
    "Acceptance", "Assignment", "Assigns", "ClaimsTime", "Compiles", "Disturbance", "Evaluator", "HasCutoff",
    "HasSuffixes", "KnowsItsUse", "KnowsItsWorth", "Learns", "Limits", "LineProblem", "ListsNeighbours", "Loop",
    "Mends", "Move", "Objective", "Offers", "Polisher", "Prepares", "Pricing", "SaysIfItNeedsTrains", "Scorer",
    "Selection", "SetsPace", "Sharing", "Start", "Stop", "TakesRunnersUp", "TakesTheDay", "TellsCrowding",
    "TellsLosses", "ViewingMove", "Writer",
]  # fmt: skip
