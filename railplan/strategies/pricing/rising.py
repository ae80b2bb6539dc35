"""Prices that let a search cross rules early on, and meet them by its end."""

import math
from collections import defaultdict
from collections.abc import Mapping

from attrs import define, field
from attrs.validators import ge, gt, lt

from railplan.core.engine.tariff import parts_of
from railplan.core.line_search import Search
from railplan.core.problem import CROWDING, LINES, ROUTES, SEATS

LEAST_STEP = 0.02  # of a price's logarithm, each time that it is set
STEPS_IN_A_PHASE = 20.0  # what the steps add up to at least, so that a short search adapts as far as a long one
PATIENCE, MOST_HASTE = 10, 4  # steps grow by one for every so many times that a price moves the same way
LOWEST, HIGHEST = -12.0, 25.0  # for a price's logarithm, against where it began
FIRM = 0.98  # the share of the time in which rules that are not worth crossing should be met
STUCK_AFTER = 8  # times that prices are set while the search keeps its violation
FROZEN = 100.0  # a charge, in typical losses
LEAST_REPAIR = 1000  # iterations
THAW = 3.0  # what the logarithms of frozen prices fall by
CALM_ITERATIONS = 30  # for each line, before the price of seats starts to rise
LONGEST_CALM = 0.45  # of a phase
MET_AT_THE_END = 0.85
FEASIBLE_BY = 0.15  # the progress from which all rules are held firmly until a feasible plan is known
LAST_STRETCH = 0.85  # the progress from which seats get dearer than planned for as long as any are missing


@define
class _Dial:
    """One rule's price, as a factor on its first."""

    logarithm: float = 0.0
    streak: int = 0  # times in a row that the rule was broken, or if negative that it was met

    def turn(self, is_broken: bool, wanted: float, step: float, lowest: float = LOWEST) -> None:
        """The steps balance when the rule is met in the `wanted` share of the time."""
        self.streak = max(self.streak, 0) + 1 if is_broken else min(self.streak, 0) - 1
        haste = min(1 + abs(self.streak) / PATIENCE, MOST_HASTE)
        change = step * haste * (wanted if is_broken else wanted - 1)
        self.logarithm = min(max(self.logarithm + change, lowest), HIGHEST)


@define
class RisingPrices:
    """Missing seats cost ever more, and each rule's price rises while it is broken and falls while it is met.

    A missing seat costs from `first` to `last` times what it costs to run. Each overfull link costs as much again as
    if a share of a train stood there, which grows to `crowd`. The other prices settle where their rule is met in a
    share `met` of the time, so they need no tuning to its unit. Towards the end, every rule must be met more often.
    While no feasible plan is known, prices rise until there is one.
    """

    first: float = field(default=2.5, validator=gt(0))
    last: float = field(default=30.0, validator=gt(0))
    crowd: float = field(default=0.1, validator=ge(0))
    met: float = field(default=0.55, validator=[gt(0), lt(1)])
    _dials: dict[str, _Dial] = field(factory=dict, init=False)
    _first_price: float = field(default=1.0, init=False)
    _money_counts: bool = field(default=False, init=False)  # in the objective; if not, seats adapt like any rule
    _is_urgent: bool = field(default=False, init=False)
    _violation: float = field(default=0.0, init=False)
    _repair_until: int = field(default=0, init=False)  # the iteration
    _stuck: int = field(default=0, init=False)
    _progress: float = field(default=0.0, init=False)

    def prepare(self, search: Search) -> None:
        train_on_a_link = search.problem.worth_of_a_train_link(search.current.state)
        self._money_counts = train_on_a_link > 0
        self._first_price = train_on_a_link or abs(search.current.value) / search.size / 10 or 1.0

    def _thaw(self, search: Search) -> None:
        """Where rules pull against each other, their prices rise until nothing moves. Then all fall back together.

        If no feasible plan is known by then, the search first looks for one for a while, whatever its value.
        """
        violation = search.current.violation
        if not violation or abs(violation - self._violation) > 0.02 * violation:
            self._violation, self._stuck = violation, 0
        self._stuck += 1
        if self._stuck > STUCK_AFTER and search.tariff:
            adapting = {rule: amount for rule, amount in parts_of(violation).items() if rule not in self._planned()}
            if search.tariff.charge(adapting) > FROZEN * search.typical_loss:
                self._stuck, self._repair_until = 0, search.iteration + max(search.iteration // 2, LEAST_REPAIR)
                for rule in self._dials.keys() - set(self._planned()):
                    self._dials[rule] = _Dial(self._dials[rule].logarithm - THAW)

    def _planned(self) -> tuple[str, ...]:
        """The parts whose prices follow the progress."""
        return (SEATS, CROWDING) if self._money_counts and not self._is_urgent else (CROWDING,)

    def prices(self, search: Search) -> Mapping[str, float] | None:
        broken, progress = parts_of(search.current.violation), search.progress
        step, self._progress = max(LEAST_STEP, STEPS_IN_A_PHASE * (progress - self._progress)), progress
        if self._repair_until > search.iteration and search.best.violation:
            return None
        for rule in broken:
            self._dials.setdefault(rule, _Dial())
        cycle = search.cycle_progress
        wanted = self.met + (MET_AT_THE_END - self.met) * cycle**4
        self._is_urgent = bool(search.best.violation) and progress > FEASIBLE_BY
        for rule, dial in self._dials.items():
            if rule not in self._planned():
                dial.turn(rule in broken, FIRM if self._is_urgent or rule in (LINES, ROUTES) else wanted, step)
            elif cycle > LAST_STRETCH:
                dial.turn(rule in broken, 0.5, step / 2, lowest=0)
            else:
                dial.logarithm = 0
        self._thaw(search)
        prices: dict[str, float] = defaultdict(lambda: self._first_price)
        prices |= {rule: self._first_price * math.exp(dial.logarithm) for rule, dial in self._dials.items()}
        # A first plan has many overloads that swaps mend for nothing. A high price would buy trains for them instead.
        waited = min(CALM_ITERATIONS * search.size * progress / max(search.iteration, 1), LONGEST_CALM)
        rise = max(cycle - waited, 0.0) / (1 - waited)
        if self._money_counts:
            prices[SEATS] *= self.first * (self.last / self.first) ** rise**1.2
        prices[CROWDING] = prices[SEATS] * self.crowd * rise**2
        return prices
