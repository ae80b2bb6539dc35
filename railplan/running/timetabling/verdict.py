"""What a timetable breaks, by the plain checks, and the result that holds it."""

from attrs import evolve

from railplan.core.record import TIMETABLE_RULE, Breach, during
from railplan.core.result import Result
from railplan.timetable.conflicts import broken_wishes, conflicts_of
from railplan.timetable.demands import Demands
from railplan.timetable.model.timetable import Timetable

SECONDS_TO_EXPLAIN = 10.0  # beyond any time limit, and only where there is no timetable


def breaches_of(timetable: Timetable, demands: Demands, *, was_searched: bool = False) -> list[Breach]:
    """After a search, the conflicts are looked into. Else each fault is told as it is."""
    found = []
    for name, period in timetable.periods.items():
        wishes = demands.wishes(period.railway, name)
        if was_searched:
            texts = [own.message for own in conflicts_of(period, wishes, SECONDS_TO_EXPLAIN / len(timetable.periods))]
        else:
            texts = [fault.message for fault in (*period.faults, *broken_wishes(period, wishes))]
        found += [Breach(TIMETABLE_RULE, 1.0, during(name, text)) for text in texts]
    return found + [
        Breach(TIMETABLE_RULE, *excess) for excess in demands.excesses(timetable, was_searched=was_searched)
    ]


def with_timetable(result: Result, timetable: Timetable, demands: Demands, *, was_searched: bool) -> Result:
    own = tuple(breach for breach in result.breaches if breach.rule != TIMETABLE_RULE)
    breaches = *own, *breaches_of(timetable, demands, was_searched=was_searched)
    return evolve(result, timetable=evolve(timetable, instance=result.instance), breaches=breaches)
