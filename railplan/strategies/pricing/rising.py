"""Prices that let a search cross rules early on, and meet them by its end."""

import math
from collections import defaultdict
from collections.abc import Mapping

from attrs import define, field
from attrs.validators import ge, gt, lt

from railplan.core.engine.tariff import parts_of
from railplan.core.line_search import Search
from railplan.core.problem import CROWDING, LINES, ROUTES, SEATS

LOWEST, HIGHEST = -12.0, 25.0  # for a price's logarithm against where it began, so that it stays a finite number
FIRM = 0.98  # the share of the time in which rules that are not worth crossing should be met


@define
class RisingPrices:
    """Missing seats cost ever more, and each rule's price rises while it is broken and falls while it is met.

    A missing seat costs from `first` to `last` times what it costs to run. That rise waits for `calm` iterations for
    each line, in which swaps mend a first plan's overloads for nothing, but at most until the progress `longest_calm`.
    Each overfull link costs as much again as if a share of a train stood there, which grows to `crowd` and drives out
    the last few standing passengers.

    The other prices settle where their rule is met in a share of the time, so they need no tuning to its unit. That
    share grows from `met` to `met_last`, since crossing rules pays most early on. The prices' logarithms move by `step`
    each time, and by at least `pace` over a phase, so that a short search adapts as well. While a price moves one way,
    its steps grow by the share `haste`, up to `most_haste` times, so that a breach is mended before the search cools.

    If no feasible plan is known at the progress `feasible_by`, all prices rise until there is one. A charge of
    `dearest` first prices means that the rules pull against each other. The search then looks for such a plan whatever
    its value, for at least `repair` iterations, and goes on with logarithms that are lower by `thaw`.
    """

    first: float = field(default=2.5, validator=gt(0))
    last: float = field(default=30.0, validator=gt(0))
    crowd: float = field(default=0.1, validator=ge(0))
    met: float = field(default=0.55, validator=[gt(0), lt(1)])
    met_last: float = field(default=0.85, validator=[gt(0), lt(1)])
    step: float = field(default=0.02, validator=ge(0))
    pace: float = field(default=20.0, validator=ge(0))
    haste: float = field(default=0.1, validator=ge(0))
    most_haste: float = field(default=4.0, validator=ge(1))
    calm: float = field(default=30.0, validator=ge(0))
    longest_calm: float = field(default=0.45, validator=[ge(0), lt(1)])
    feasible_by: float = field(default=0.15, validator=ge(0))
    dearest: float = field(default=100.0, validator=ge(1))
    repair: int = field(default=1000, validator=ge(0))
    thaw: float = field(default=3.0, validator=ge(0))
    _logarithms: dict[str, float] = field(factory=dict, init=False)  # of each rule's price, against its first
    _streaks: dict[str, int] = field(factory=dict, init=False)  # times in a row broken, or if negative met
    _repair_until: int = field(default=0, init=False)  # an iteration
    _first_price: float = field(default=1.0, init=False)
    _money_counts: bool = field(default=False, init=False)  # in the objective; if not, seats adapt like any rule
    _seats_are_lumpy: bool = field(default=False, init=False)  # then their price may rise like that of any rule
    _progress: float = field(default=0.0, init=False)

    def prepare(self, search: Search) -> None:
        train_on_a_link = search.problem.worth_of_a_train_link(search.current.state)
        self._money_counts = train_on_a_link > 0
        self._seats_are_lumpy = search.problem.seats_are_lumpy
        self._first_price = train_on_a_link or abs(search.current.value) / search.size / 10 or 1.0

    def _adapt(self, search: Search, step: float, is_urgent: bool) -> None:
        """The steps up and down balance where a rule is met in the wanted share of the time."""
        broken = parts_of(search.current.violation)
        met = self.met + (self.met_last - self.met) * search.cycle_progress**4
        for rule in (self._logarithms.keys() | broken.keys()) - {CROWDING}:  # its price follows that of seats
            wanted = FIRM if is_urgent or rule in (LINES, ROUTES) else met
            streak = self._streaks.get(rule, 0)
            self._streaks[rule] = max(streak, 0) + 1 if rule in broken else min(streak, 0) - 1
            haste = min(1 + self.haste * abs(self._streaks[rule]), self.most_haste)
            moved = self._logarithms.get(rule, 0.0) + step * haste * (wanted - (rule not in broken))
            self._logarithms[rule] = min(max(moved, LOWEST), HIGHEST)
        if self._money_counts and not is_urgent:
            self._logarithms[SEATS] = max(self._logarithms.get(SEATS, 0.0), 0.0) if self._seats_are_lumpy else 0.0

    def _have_failed(self, search: Search) -> bool:
        broken = parts_of(search.current.violation)
        charge = sum(math.exp(logarithm) * broken.get(rule, 0) for rule, logarithm in self._logarithms.items())
        if search.iteration >= self._repair_until and charge > self.dearest:
            self._repair_until = search.iteration + max(search.iteration // 2, self.repair)
            self._logarithms = {rule: logarithm - self.thaw for rule, logarithm in self._logarithms.items()}
        return search.iteration < self._repair_until

    def prices(self, search: Search) -> Mapping[str, float] | None:
        step, self._progress = max(self.step, self.pace * (search.progress - self._progress)), search.progress
        is_urgent = bool(search.best.violation) and search.progress > self.feasible_by
        if is_urgent and self._have_failed(search):
            return None
        self._adapt(search, step, is_urgent)
        prices: dict[str, float] = defaultdict(lambda: self._first_price)
        prices |= {rule: self._first_price * math.exp(logarithm) for rule, logarithm in self._logarithms.items()}
        calm = min(self.calm * search.size * search.progress / max(search.iteration, 1), self.longest_calm)
        rise = max(search.cycle_progress - calm, 0.0) / (1 - calm)
        if self._money_counts:
            prices[SEATS] *= self.first * (self.last / self.first) ** rise
        prices[CROWDING] = prices[SEATS] * self.crowd * rise**2
        return prices
