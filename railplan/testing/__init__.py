"""Contract checks for plugin authors. Each takes a plugin object, and raises `ContractError` at the first breach.

Every check runs its plugin on small networks, or on the given `instances`. It also makes sure that the plugin can be
sent to a worker, draws only from the generator that it is given, and leaves the search's attributes alone.
"""

from railplan.testing.bench import ContractError
from railplan.testing.loops import check_search
from railplan.testing.moves import check_evaluator, check_move
from railplan.testing.plans import check_polisher, check_scorer, check_start
from railplan.testing.rules import check_constraint, check_objective
from railplan.testing.samples import sample_instances
from railplan.testing.strategies import check_acceptance, check_disturbance, check_selection, check_sharing, check_stop
from railplan.testing.timetables import check_timetable_move

__all__ = [
    "ContractError",
    "check_acceptance",
    "check_constraint",
    "check_disturbance",
    "check_evaluator",
    "check_move",
    "check_objective",
    "check_polisher",
    "check_scorer",
    "check_search",
    "check_selection",
    "check_sharing",
    "check_start",
    "check_stop",
    "check_timetable_move",
    "sample_instances",
]
