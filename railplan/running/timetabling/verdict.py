"""What a timetable breaks, by the plain checks, and the result that holds it."""

from attrs import evolve

from railplan.core.record import TIMETABLE_RULE, Breach, during
from railplan.core.result import Result
from railplan.timetable.conflicts import broken_wishes, conflicts_of
from railplan.timetable.model.timetable import Timetable
from railplan.timetable.requirements import Requirements

SECONDS_TO_EXPLAIN = 10.0  # beyond any time limit, and only where there is no timetable


def breaches_of(timetable: Timetable, requirements: Requirements, *, was_searched: bool = False) -> list[Breach]:
    """After a search, the conflicts are looked into. Else each fault is told as it is."""
    found = []
    for name, period in timetable.periods.items():
        wishes = requirements.wishes(period.railway, name)
        if was_searched:
            texts = [own.message for own in conflicts_of(period, wishes, SECONDS_TO_EXPLAIN / len(timetable.periods))]
        else:
            texts = [fault.message for fault in (*period.faults, *broken_wishes(period, wishes))]
        found += [Breach(TIMETABLE_RULE, 1.0, during(name, text)) for text in texts]
    return found + [
        Breach(TIMETABLE_RULE, *excess) for excess in requirements.excesses(timetable, was_searched=was_searched)
    ]


def _wishes_met(timetable: Timetable, requirements: Requirements) -> list[str]:
    """Those that hold in all their periods."""
    holds: dict[str, bool] = {}
    for name, period in timetable.periods.items():
        for wish in requirements.wishes(period.railway, name):
            holds[wish.text] = holds.get(wish.text, True) and not any(broken_wishes(period, [wish]))
    return [text for text, is_met in holds.items() if is_met]


def with_timetable(result: Result, timetable: Timetable, requirements: Requirements, *, was_searched: bool) -> Result:
    own = tuple(breach for breach in result.breaches if breach.rule != TIMETABLE_RULE)
    breaches = *own, *breaches_of(timetable, requirements, was_searched=was_searched)
    timetable = evolve(timetable, instance=result.instance, wishes_met=tuple(_wishes_met(timetable, requirements)))
    return evolve(result, timetable=timetable, breaches=breaches)
