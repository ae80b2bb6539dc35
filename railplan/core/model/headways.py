"""The trains that keep a line's headway in a period of another length."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence

from attrs import evolve

from railplan.core.model.parameters import Parameters, lengths_of
from railplan.core.model.plan import Line, Plan


def nearest_frequency(wanted: float, allowed: Sequence[int] | None) -> int:
    """At least one train, unless none is allowed. Of two that are as near, the higher."""
    if allowed is None:
        return max(int(wanted + 0.5), 1)
    return min(allowed, key=lambda count: (abs(count - wanted), -count), default=0)


def in_proportion(trains: Mapping[str, int], count: int) -> dict[str, int]:
    """So many trains, in about this mix of types."""
    mix, before, left = {}, sum(trains.values()), count
    for name, number in trains.items():
        mix[name] = round(left * number / before)
        before, left = before - number, left - mix[name]
    return mix


def _in_minutes(line: Line, trains: Mapping[str, int], old: float, new: float, rules: Parameters) -> dict[str, int]:
    service = next((service for service in rules.services if service.name == line.service), rules.services[0])
    return in_proportion(trains, nearest_frequency(sum(trains.values()) * new / old, service.frequencies_in(new)))


def line_with_same_headways(line: Line, old: Parameters, new: Parameters) -> Line:
    """As near as its service allows. A period that the line does not know gets its mean headway."""
    if not line.trains:
        return line
    if not new.periods:
        return evolve(line, trains=_in_minutes(line, line.trains, old.period_min, new.period_min, new), periods=None)
    known = {} if line.periods is None else old.period_lengths
    whole = (old.periods and not line.periods and old.undivided_min) or old.period_min
    periods = {}
    for name, minutes in new.period_lengths.items():
        if trains := line.trains_in(name) if name in known else line.trains:
            periods[name] = _in_minutes(line, trains, known.get(name, whole), minutes, new)
    return line.with_periods(periods)


def with_same_headways(plan: Plan, old: Parameters, new: Parameters) -> Plan:
    """The plan for periods of other lengths. Lines that ran only in periods which have gone are left out."""
    if lengths_of(old) == lengths_of(new):
        return plan
    lines = (line_with_same_headways(line, old, new) for line in plan.lines)
    return Plan(line for line in lines if line.trains != {})


def is_for_other_hours(old: Parameters, new: Parameters) -> bool:
    """Whether a result's lines should keep their headways. Under another `period_min` alone, they keep their trains."""
    is_window = new.undivided_min is not None and old.period_min != new.period_min
    return old.period_lengths != new.period_lengths or is_window


def with_scaled_frequencies(old: Parameters, new: Parameters) -> Parameters:
    """The new parameters, in which the frequencies that are still the old ones stand for the same headways."""
    if old.periods or (old.period_min == new.period_min and not new.periods):
        return new
    before, services = {service.name: service.frequencies for service in old.services}, []
    for service in new.services:
        if (counts := service.frequencies) and counts == before.get(service.name):
            lengths = lengths_of(new).values()
            scaled = {nearest_frequency(n * minutes / old.period_min, None) for n in counts for minutes in lengths}
            service = evolve(service, frequencies=tuple(sorted(scaled)))
        services.append(service)
    return evolve(new, services=tuple(services))


def by_period(plan: Plan, parameters: Parameters) -> Plan:
    """On a day, a line that has only a total of trains runs them evenly through it."""
    if not parameters.periods:
        return plan
    return Plan(
        line.with_periods(line.periods) if line.periods else line_with_same_headways(line, parameters, parameters)
        for line in plan.lines
    )


def changed_headways(plan: Plan, old: Parameters, new: Parameters) -> list[str]:
    """Words on each line that cannot keep its headway under the new parameters."""
    found = []
    for line in plan.lines:
        moved = line_with_same_headways(line, old, new)
        for name, minutes in lengths_of(new).items():
            was_known = name in (line.periods or ()) and name in old.period_lengths
            trains, length = (
                (line.trains_in(name), old.period_lengths[name]) if was_known else (line.trains, old.period_min)
            )
            count = sum((moved.trains_in(name) if name else moved.trains or {}).values())
            if trains and count and not math.isclose(before := length / sum(trains.values()), minutes / count):
                found.append(f"{line.id}{name and f' in {name}'} every {minutes / count:.4g} min for {before:.4g}")
    return found
