"""What `railplan check` tells of an instance."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from attrs import frozen

from railplan.core.errors import InputError
from railplan.core.model.arrays import TICKS_PER_MINUTE
from railplan.core.model.instance import Instance
from railplan.formats.economics import economic_warnings
from railplan.formats.findings import InputProblems
from railplan.formats.loading import Location, load

_SPEEDS = (5, 500)  # km/h; beyond them a unit is wrong


@frozen
class Checkup:
    """After problems, `instance` is what is left without the faulty rows, or None."""

    problems: tuple[str, ...]
    instance: Instance | None
    assumptions: tuple[str, ...]

    @property
    def warnings(self) -> tuple[str, ...]:
        return () if self.instance is None else (*_unit_warnings(self.instance), *economic_warnings(self.instance))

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
