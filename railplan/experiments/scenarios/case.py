"""How a plan fares under one scenario."""

from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from attrs import frozen

from railplan.api.result import Result
from railplan.core.kernel.assignment import Overload
from railplan.core.model.arrays import Floats
from railplan.views.analyses.time_changes import TimeChanges, value_of_slower_ideals
from railplan.views.wording import finite


class LineLoad(NamedTuple):
    """A line of the plan at its fullest link. A line that a closure cut in pieces counts with the fullest of them."""

    line: str
    status: str  # "runs", "cut" or "cancelled"
    overfull: bool = False
    passengers: float | None = None
    seats: float | None = None
    origin: str | None = None  # the ids of the link's stations
    destination: str | None = None
    period: str | None = None  # of a day

    def record(self) -> dict[str, Any]:
        own = {key: value for key, value in self._asdict().items() if key != "period"} | {"load": self.load}
        return own if self.period is None else own | {"period": self.period}

    @property
    def load(self) -> float | None:
        return None if self.passengers is None or self.seats is None else self.passengers / self.seats


class Loser(NamedTuple):
    """Two stations by id, with their passengers in both directions, who take longer or have lost their route."""

    origin: str
    destination: str
    passengers: float
    minutes_before: float
    minutes_after: float | None  # None without a route


@frozen(eq=False, slots=False, repr=False)
class Case:
    """`result` is the plan under the scenario, and `base` the same plan on the instance as it is."""

    name: str
    result: Result
    base: Result
    pieces: tuple[tuple[int, ...], ...]  # for each line of `base`, the lines of `result` that are left of it
    cut_off: Floats  # trips that no track can carry; `result` lacks them

    @cached_property
    def lines(self) -> list[LineLoad]:
        return [self._line_load(index) for index in range(len(self.pieces))]

    def _line_load(self, index: int) -> LineLoad:
        old, pieces, assignment = self.base.plan.lines[index], self.pieces[index], self.result.assignment
        if not pieces:
            return LineLoad(old.id or "", "cancelled")
        links: list[tuple[str | None, int, Overload]] = [
            (name, piece, period.fullest_link_of(own))
            for name, period in assignment.periods.items()
            for own, piece in enumerate(assignment.plan.places_in(name))
            if piece in pieces
        ] or [(None, piece, assignment.fullest_link_of(piece)) for piece in pieces]
        period, fullest, link = max(links, key=lambda found: found[2].passengers / found[2].seats)
        stops = tuple(stop for stop in assignment.plan.lines[fullest].stops if stop < self.base.instance.size)
        return LineLoad(
            line=old.id or "",
            status="runs" if stops == old.stops else "cut",
            overfull=any(overload.line in pieces for overload in assignment.overloads),
            passengers=link.passengers,
            seats=link.seats,
            origin=assignment.instance.stations[link.origin].id,
            destination=assignment.instance.stations[link.destination].id,
            period=period,
        )

    @cached_property
    def _times(self) -> TimeChanges:
        return TimeChanges.between(self.base.assignment, self.result.assignment, self.cut_off)

    @cached_property
    def losers(self) -> list[Loser]:
        """Those without a route come first, and then those who lose the most passenger-minutes."""
        stations = self.result.instance.stations
        return [
            Loser(stations[a].id, stations[b].id, trips, old, finite(new))
            for a, b, trips, old, new in self._times.pairs(quicker=False)
        ]

    @cached_property
    def figures(self) -> dict[str, float | None]:
        """Travel times are those of the passengers who have a route."""
        times, trips, own = self._times, self._times.trips, self.result.figures
        routed = np.isfinite(times.after)
        travelling, fares = float(trips[routed].sum()), self.result.instance.fares_of((trips * routed).sum(axis=0))
        # The model's income counts the fares of passengers who have tracks but no route.
        profit = None if len(self.result.assignment.unserved) else own.profit
        overlooked = value_of_slower_ideals(self.base.instance, self.result.instance)
        return {
            "passengers": float(trips.sum()),
            "without_route": float(trips[~routed].sum()),
            "delayed": times.delayed,
            "hours_lost": times.minutes(quicker=False) / 60,
            "hours_saved": times.minutes(quicker=True) / 60,
            "mean_travel_time": float(trips[routed] @ times.after[routed]) / travelling if travelling else None,
            "overfull_lines": sum(line.overfull for line in self.lines),
            "load_factor": own.load_factor,
            "fleet": own.fleet,
            "cost": own.cost,
            "profit": profit,
            "fares": fares,
            "fares_less_cost": fares - own.cost,
            "comparable_profit": None if profit is None else profit - overlooked,
        }

    def summary(self, most_losers: int) -> dict[str, Any]:
        return {
            "scenario": self.name,
            **self.figures,
            "feasible": self.result.feasible and not self.cut_off.any(),
            "breaches": [breach._asdict() for breach in self.result.breaches],
            "lines": [line.record() for line in self.lines],
            "losing_pairs": len({loser[:2] for loser in self.losers}),
            "losers": [loser._asdict() for loser in self.losers[:most_losers]],
        }
