"""Fits a timetable's lines to what a day's parameters allow: regular headways, and trains of several lengths."""

from __future__ import annotations

import numpy as np
from attrs import evolve

from railplan.core.kernel.network import ServiceNetwork
from railplan.core.kernel.ties import Ties
from railplan.core.model.headways import in_proportion, nearest_frequency
from railplan.core.model.instance import Instance
from railplan.core.model.plan import Line, Plan
from railplan.core.model.train_mix import cheapest_trains
from railplan.formats.findings import Findings, counted, quoted
from railplan.formats.gtfs.folding import train_km

_CUT_SHORT = 1.25  # times the most trains allowed, from which a notice names the line


def _regular(plan: Plan, instance: Instance, findings: Findings) -> Plan:
    """A line with under half the fewest trains allowed gives its train-km to the likest, if no station loses by it."""
    wanted: dict[Line, float] = {line: line.frequency for line in plan.lines if instance.service_of(line).may_call}
    for line in sorted(wanted, key=wanted.__getitem__):
        others = [other for other in wanted if other is not line]
        is_rare = 2 * wanted[line] < min(instance.service_of(line).service.frequencies or [1])
        if is_rare and set(line.calls) <= {stop for other in others for stop in other.calls}:
            likest = min(others, key=lambda other: len(set(line.calls).symmetric_difference(other.calls)))
            wanted[likest] += wanted.pop(line) * instance.km(line.stops) / instance.km(likest.stops)
    for line, count in wanted.items():
        if count > _CUT_SHORT * max(instance.service_of(line).service.frequencies or [count]):
            findings.notice(
                f"Today's line {quoted(line.id or '')} runs every {instance.parameters.period_min / count:.0f} min, "
                "and loses trains because no headway that short is allowed.",
                "headway",
            )
    counts = (nearest_frequency(count, instance.service_of(line).service.frequencies) for line, count in wanted.items())
    return Plan(
        evolve(line, trains=in_proportion(line.trains or {}, n)) for line, n in zip(wanted, counts, strict=True)
    )


def _seating_everyone(plan: Plan, instance: Instance) -> Plan:
    network = ServiceNetwork(instance, plan)
    loads = network.loads(Ties(network, keep_direct=True).draw(np.random.default_rng(0)))
    return Plan(
        evolve(
            line, trains=cheapest_trains(instance, line, float(load.max()), line.frequency, line.frequency, mixed=False)
        )
        for line, load in zip(plan.lines, loads, strict=True)
    )


def fitted_to_the_day(plan: Plan, instance: Instance, findings: Findings, *, with_types: bool) -> Plan:
    """The lines must have ids."""
    trains = {}
    for name, period in instance.periods.items():
        own = _regular(plan.in_period(name), period, findings)
        trains[name] = {
            line.id: line.trains for line in (_seating_everyone(own, period) if with_types and own.lines else own).lines
        }
    lines = (line.with_periods({name: own.get(line.id) or {} for name, own in trains.items()}) for line in plan.lines)
    fitted = Plan(line for line in lines if line.trains) if instance.periods else _regular(plan, instance, findings)
    if (before := train_km(plan, instance)) != (after := train_km(fitted, instance)):
        findings.notice(
            f"Today's lines were rounded to the headways that their services allow, and rare ones joined the most "
            f"similar. That makes {counted(len(fitted.lines), 'line')} of {len(plan.lines):,}, with "
            f"{counted(sum(line.frequency for line in fitted.lines), 'train')} each way, and changes the "
            f"train-km by {after / before - 1:+.1%}."
        )
    return fitted
