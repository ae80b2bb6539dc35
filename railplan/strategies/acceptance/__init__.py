"""Acceptance criteria."""

from railplan.core.hookspecs import Classes, hookimpl
from railplan.strategies.acceptance.always import Always
from railplan.strategies.acceptance.annealing import Annealing
from railplan.strategies.acceptance.deluge import GreatDeluge
from railplan.strategies.acceptance.improving import Improving
from railplan.strategies.acceptance.late import LateAcceptance
from railplan.strategies.acceptance.record import RecordToRecord
from railplan.strategies.acceptance.tabu import Tabu
from railplan.strategies.acceptance.threshold import Threshold


@hookimpl
def railplan_acceptances() -> Classes:
    return {
        "improving": Improving,
        "always": Always,
        "annealing": Annealing,
        "late-acceptance": LateAcceptance,
        "record-to-record": RecordToRecord,
        "threshold": Threshold,
        "great-deluge": GreatDeluge,
        "tabu": Tabu,
    }
