"""Each period's demand, from that of the whole day."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np

from railplan.core.errors import InputError
from railplan.core.model.arrays import Floats, Ints
from railplan.core.model.periods import Period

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
