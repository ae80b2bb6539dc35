"""Each period's demand: how shares give it, whether it is sound, and what other periods make of it."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from railplan.core.errors import InputError
from railplan.core.model.arrays import Floats, Ints
from railplan.core.model.parameters import Parameters
from railplan.core.model.periods import Period

if TYPE_CHECKING:
    from railplan.core.model.instance import Instance

ROUNDING = 1e-3 + 1e-9  # so that three shares of 0.333 will do


def _shares(periods: Sequence[Period]) -> list[float]:
    if lacking := [period.name for period in periods if period.share is None]:
        raise InputError(
            f"The demand does not say when its trips are made, and these periods have no share: {', '.join(lacking)}. "
            "Give every period a share of the day's trips, or give the demand a column of periods or hours."
        )
    shares = [period.share or 0.0 for period in periods]
    if abs(sum(shares) - 1) > ROUNDING:
        listed = ", ".join(f"{period.name} {period.share:g}" for period in periods)
        raise InputError(f"The periods' shares must add up to 1, and add up to {sum(shares):g}: {listed}.")
    return [share / sum(shares) for share in shares]


def shared_out(
    demand: Floats, periods: Sequence[Period], ideal_ticks: Ints, index: Callable[[str], int]
) -> dict[str, Floats]:
    """`index` finds a station by its id or name."""
    found = {}
    for period, share in zip(periods, _shares(periods), strict=True):
        if period.towards is None and period.inbound is None:
            found[period.name] = share * demand
            continue
        if period.towards is None or period.inbound is None:
            raise InputError(f"periods.{period.name} needs both towards and inbound, or neither.")
        try:
            distance = ideal_ticks[:, list(map(index, period.towards))].min(axis=1)
        except InputError as error:
            raise InputError(f"periods.{period.name}.towards: {error}") from None
        ends_nearer = np.sign(distance[:, None] - distance)
        found[period.name] = share * (demand + demand.T) * (0.5 + ends_nearer * (period.inbound - 0.5))
    return found


def check_period_demand(instance: Instance) -> None:
    lengths, given = instance.parameters.period_lengths, instance.period_demand
    if given is not None:
        if unknown := [name for name, demand in given.items() if name not in lengths and demand.any()]:
            raise InputError(f"The demand has trips in the period {unknown[0]!r}, which the parameters lack.")
        if any(demand.shape != instance.demand.shape or not (demand >= 0).all() for demand in given.values()):
            raise InputError(
                f"Each period's demand must be a {instance.size} × {instance.size} matrix of numbers from 0."
            )
        if not np.allclose(sum(given.values()), instance.given_demand):
            raise InputError("The demand of the periods does not add up to the day's.")
    if instance.passengers and (
        empty := [name for name, demand in instance.demand_by_period.items() if not demand.any()]
    ):
        raise InputError(f"The period {empty[0]!r} has no demand. Remove it, or join its hours to another period.")


def demand_under(instance: Instance, new: Parameters) -> dict[str, Any]:
    """The fields of an instance that other periods change."""
    if (timed := instance.timed_demand) is None:
        if instance.period_demand is None or not new.periods:
            return {"period_demand": None}
        notice = "The demand is given by period, so each period keeps its trips whatever its hours and share."
        return {"notices": (*instance.notices, notice)} if notice not in instance.notices else {}
    by_period = timed.in_periods(new.periods, instance.size) or None
    demand = sum(by_period.values()) if by_period else timed.matrix(instance.size)
    notice = f"The new periods hold {np.sum(demand):,.10g} of the day's {timed.passengers.sum():,.10g} trips."
    return {
        "demand": demand,
        "period_demand": by_period,
        "notices": (*instance.notices, *([notice] if by_period else [])),
    }
