"""A plan's timetable and its figures."""

import math
from collections.abc import Mapping
from functools import cached_property
from typing import Any

import numpy as np
from attrs import asdict, frozen

from railplan.core.errors import InputError
from railplan.core.model.arrays import Floats
from railplan.core.model.instance import Instance
from railplan.core.model.plan import Plan
from railplan.core.record import RunRecord
from railplan.timetable.model.faults import Fault, faults_of
from railplan.timetable.model.passengers import Travel, travel_in
from railplan.timetable.model.railway import Railway, Train, trainset_shares

ROUNDING = 1e-9  # of a number of trainsets that is a sum of shares


@frozen(kw_only=True)
class TimetableFigures:
    """What a timetable is worth. Times are minutes for a mean passenger, and money is counted as for the line plan."""

    loss: float  # the value of passengers' time, and the cost of the trainsets
    mean_travel_time: float
    mean_riding_time: float  # these three add up to the mean travel time
    mean_waiting_time: float
    mean_changing_time: float
    mean_changes: float
    fleet: int
    running_cost: float
    cost: float
    profit: float
    peak_load: float  # the share of the seats that is taken in the fullest train


Trains = dict[tuple[str, str, str], Train]
"""First trains by period, line id and direction."""


def run_label(period: str, line: str, direction: str) -> str:
    return f"line {line!r} ({direction}){period and f' in the period {period!r}'}"


def whole_sets(amount: float) -> int:
    return math.ceil(amount - ROUNDING)


@frozen(eq=False, slots=False, repr=False)
class PeriodTimetable:
    """The trains of one period. Times are ticks from the start of the cycle, and keep rising past its end."""

    railway: Railway
    first_trains: tuple[Train, ...]  # of each line, out and then back

    @cached_property
    def trains(self) -> list[Train]:
        """All those of one `railway.cycle`."""
        cycle, intervals = self.railway.cycle, self.railway.intervals
        return [train.later(time) for train in self.first_trains for time in range(0, cycle, intervals[train.line])]

    @cached_property
    def faults(self) -> tuple[Fault, ...]:
        return faults_of(self.railway, self.first_trains, self.trains)

    def trains_at(self, fault: Fault) -> list[int]:
        """The places in `trains` of those that break a rule."""
        return list(fault.trains) or [place for place, train in enumerate(self.trains) if train.line in fault.lines]

    @cached_property
    def travel(self) -> Travel:
        return travel_in(self.railway, self.trains)

    def turns(self, line: int) -> tuple[int, int]:
        """How long a trainset stands at the line's last station, and at its first."""
        out, back = self.first_trains[2 * line : 2 * line + 2]
        least, interval = self.railway.least_turn, self.railway.intervals[line]
        last, first = (b.departure[0] - a.arrival[-1] - least for a, b in ((out, back), (back, out)))
        return last % interval + least, first % interval + least

    @cached_property
    def circulating(self) -> list[int]:
        """How many trains each line needs for its round trip."""
        trips = [train.arrival[-1] - train.departure[0] for train in self.first_trains]
        return [
            (trips[2 * line] + trips[2 * line + 1] + sum(self.turns(line))) // interval
            for line, interval in enumerate(self.railway.intervals)
        ]

    @cached_property
    def _sets(self) -> Floats:
        """As [line, type]. A line of mixed trains has fractions."""
        instance, lines = self.railway.instance, self.railway.plan.lines
        shares = np.reshape([trainset_shares(instance, line) for line in lines], (-1, len(instance.train_names)))
        sets: Floats = shares * np.array(self.circulating)[:, None]
        return sets

    @property
    def line_fleets(self) -> list[int]:
        """The trainsets of each line. A coupled train counts as those it is made of."""
        return list(map(whole_sets, self._sets.sum(axis=1)))

    @property
    def fleet_by_type(self) -> Floats:
        fleet: Floats = self._sets.sum(axis=0)
        return fleet

    @property
    def running_cost(self) -> float:
        instance = self.railway.instance
        return sum(instance.course(line).running_cost(line.trains or {}) for line in self.railway.plan.lines)

    @cached_property
    def seats(self) -> list[float]:
        """Of each line's mean train."""
        seats = {kind.name: kind.seats for kind in self.railway.instance.parameters.trains}
        lines = self.railway.plan.lines
        return [sum(seats[name] * n for name, n in (line.trains or {}).items()) / line.frequency for line in lines]

    @property
    def peak_load(self) -> float:
        loads = zip(self.trains, self.travel.loads, strict=True)
        return max((float(load.max()) / self.seats[train.line] for train, load in loads), default=0.0)

    @cached_property
    def figures(self) -> TimetableFigures:
        """Of this period alone, with all the trainsets that it uses."""
        return Timetable(self.railway.instance, self.railway.plan, {"": self}).figures


@frozen(eq=False, slots=False, repr=False)
class Timetable:
    """The minutes of a plan's trains. Without periods, the only key of `periods` is the empty text."""

    instance: Instance
    plan: Plan
    periods: Mapping[str, PeriodTimetable]
    today: TimetableFigures | None = None  # of today's lines, if they were timetabled too
    wishes_met: tuple[str, ...] = ()  # each as the subject of a sentence
    today_is_feasible: bool = True  # whether the timetable of `today` meets the rules that this one had to meet
    today_was_rounded: bool = False  # whether `today` is for other intervals than today's own
    run: RunRecord | None = None  # None for a timetable that was given

    @classmethod
    def of(cls, instance: Instance, plan: Plan, trains: Trains) -> "Timetable":
        """Raises `InputError` unless the trains are those of all the plan's lines, on their paths."""
        periods = {}
        for name, railway in railways_of(instance, plan).items():
            own = []
            for least in railway.least_trains:
                train = trains.get(key := (name, railway.name(least.line), least.direction))
                if train is None or train.stations != least.stations:
                    raise InputError(f"The timetable has no times for {run_label(*key)}.")
                own.append(train._replace(line=least.line))
            periods[name] = PeriodTimetable(railway, tuple(own))
        return cls(instance, plan, periods)

    @property
    def trains(self) -> Trains:
        return {
            (name, period.railway.name(train.line), train.direction): train
            for name, period in self.periods.items()
            for train in period.first_trains
        }

    @cached_property
    def figures(self) -> TimetableFigures:
        instance, periods, passengers = self.instance, self.periods.values(), self.instance.passengers or 1.0
        total, waiting, changing, changes = np.sum([period.travel[:4] for period in periods], axis=0).tolist()
        return TimetableFigures(
            loss=instance.refund_per_minute * total + self.sets_cost,
            mean_travel_time=total / passengers,
            mean_riding_time=(total - waiting - changing) / passengers,
            mean_waiting_time=waiting / passengers,
            mean_changing_time=changing / passengers,
            mean_changes=changes / passengers,
            fleet=self.fleet,
            running_cost=self.running_cost,
            cost=self.cost,
            profit=instance.income(total - instance.ideal_minutes) - self.cost,
            peak_load=max(period.peak_load for period in periods),
        )

    @property
    def fleet_by_type(self) -> Floats:
        """The period that needs the most trainsets of a type buys them."""
        fleet: Floats = np.max([period.fleet_by_type for period in self.periods.values()], axis=0)
        return fleet

    @property
    def fleet(self) -> int:
        return max(whole_sets(self.fleet_by_type.sum()), *(sum(own.line_fleets) for own in self.periods.values()))

    @property
    def sets_cost(self) -> float:
        return float(self.fleet_by_type @ [kind.cost_per_set for kind in self.instance.parameters.trains])

    @property
    def running_cost(self) -> float:
        return sum(period.running_cost for period in self.periods.values())

    @property
    def cost(self) -> float:
        return self.running_cost + self.sets_cost + len(self.plan.lines) * self.instance.parameters.line_cost

    @property
    def has_seams(self) -> bool:
        """Whether one period's trains give way to another's."""
        return sum(bool(period.first_trains) for period in self.periods.values()) > 1

    def in_period(self, name: str) -> "Timetable":
        """One period of a day, as a timetable of its own."""
        period = self.periods[name]
        return Timetable(period.railway.instance, period.railway.plan, {"": period})

    def summary(self) -> dict[str, Any]:
        summary = asdict(self.figures)
        if self.instance.periods:
            summary["periods"] = {name: asdict(period.figures) for name, period in self.periods.items()}
        if self.wishes_met:
            summary["wishes_met"] = list(self.wishes_met)
        if self.today:
            summary |= {"today": asdict(self.today), "today_is_feasible": self.today_is_feasible}
            summary["today_was_rounded"] = self.today_was_rounded
        return summary

    def __repr__(self) -> str:
        return f"<Timetable {self.instance.name!r}: {len(self.plan.lines)} lines, loss {self.figures.loss:,.2f}>"


def railways_of(instance: Instance, plan: Plan) -> dict[str, Railway]:
    """By the names of `Timetable.periods`."""
    by_period = {name: Railway(period, plan.in_period(name)) for name, period in instance.periods.items()}
    return by_period or {"": Railway(instance, plan)}
