"""What `railplan check` tells of an instance."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from attrs import frozen

from railplan.core.errors import InputError
from railplan.core.model.arrays import TICKS_PER_MINUTE
from railplan.core.model.instance import Instance
from railplan.core.model.parameters import Parameters
from railplan.formats.findings import InputProblems
from railplan.formats.loading import Location, load

_SPEEDS = (5, 500)  # km/h; beyond them a unit is wrong
_ADVICE = "Set it in parameters.toml or with --set."


@frozen
class Checkup:
    """After problems, `instance` is what is left without the faulty rows, or None."""

    problems: tuple[str, ...]
    instance: Instance | None
    assumptions: tuple[str, ...]

    @property
    def warnings(self) -> tuple[str, ...]:
        return () if self.instance is None else (*_unit_warnings(self.instance), *_economic_warnings(self.instance))

    def summary(self) -> dict[str, Any]:
        """As `--json` prints it."""
        found: dict[str, Any] = {"valid": not self.problems, "problems": self.problems, "warnings": self.warnings}
        if instance := self.instance:
            found |= {
                "name": instance.name,
                "stations": instance.size,
                "terminals": sum(station.terminal for station in instance.stations),
                "links": len(instance.links),
                "parts": len(instance.tracks.connected_components()),
                "track_km": float(instance.link_km.sum()),
                "pairs": int(np.count_nonzero(instance.demand)),
                "passengers": instance.passengers,
                "symmetric": instance.symmetric,
                "ideal_income": instance.ideal_income,
                "baseline_lines": len(instance.baseline.lines) if instance.baseline else 0,
                "parameters": instance.parameters.to_table(),
            }
        return found | {"assumptions": self.assumptions}


def check(source: Instance | Location, **options: Any) -> Checkup:
    """`options` are those of `load`."""
    try:
        instance = load(source, **options)
    except InputProblems as error:
        return Checkup(error.problems, error.understood, error.notices)
    except InputError as error:
        return Checkup((str(error),), None, ())
    return Checkup((), instance, instance.notices)


def _unit_warnings(instance: Instance) -> Iterator[str]:
    speeds = instance.link_km / instance.link_ticks * TICKS_PER_MINUTE * 60
    if len(odd := np.flatnonzero((speeds < _SPEEDS[0]) | (speeds > _SPEEDS[1]))):
        link = instance.links[odd[0]]
        yield (
            f"Trains would run at {speeds[odd[0]]:,.0f} km/h on {instance.describe((link.a, link.b))}, and at an "
            f"unlikely speed on {len(odd)} of {len(speeds)} links. Are the units kilometres and minutes?"
        )


def _least_cost(instance: Instance) -> float:
    """A rough bound: even full trains pay for their kilometres, and some train reaches every station with demand."""
    trains, distance = instance.parameters.trains, np.where(instance.demand > 0, instance.shortest.distance, 0)
    full = (instance.demand * distance).sum() / 2 * min(kind.cost_per_km / kind.seats for kind in trains)
    nearest = sum(instance.link_km[instance.tracks.incident(station)].min() for station in instance.in_demand)
    cover = max(nearest / 2, distance.max()) * min(kind.cost_per_km for kind in trains)
    return float(max(full, cover) + min(kind.fixed_cost for kind in trains))


def _economic_warnings(instance: Instance) -> Iterator[str]:
    if not instance.passengers:
        yield "There is no demand, so this instance cannot be solved."
        return
    own, default = instance.parameters, Parameters()
    minutes = instance.ideal_minutes / instance.passengers
    spacing = float(np.median(instance.link_ticks)) / TICKS_PER_MINUTE
    if (least := _least_cost(instance)) > instance.ideal_income:
        whose = "The default economics are those of Chinese high-speed rail, and do not fit: "
        yield (
            f"{whose if own.time_value == default.time_value else 'The economics do not fit: '}trains cost at least "
            f"{least:,.0f} and fares bring at most {instance.ideal_income:,.0f}, so every plan makes a loss. "
            "Set time_value and [trains] in parameters.toml."
        )
    if own.transfer_min == default.transfer_min > minutes:
        yield (
            f"The default transfer_min of {own.transfer_min:g} does not fit: it is longer than the mean trip of "
            f"{minutes:.1f} min. {_ADVICE}"
        )
    if own.dwell_min == default.dwell_min > spacing:
        yield (
            f"The default dwell_min of {own.dwell_min:g} does not fit: it is longer than the typical link's "
            f"{spacing:.1f} min. {_ADVICE}"
        )
    derived = any(link.length_km is None or link.time_min is None for link in instance.links)
    if derived and own.speed_kmh == default.speed_kmh and spacing < 10:
        yield (
            f"The default speed_kmh of {own.speed_kmh:g} does not fit stations that are {spacing:.1f} min apart, "
            f"and lengths or times follow from it. {_ADVICE}"
        )
