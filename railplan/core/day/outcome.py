"""What objectives and rules see of a day."""

from __future__ import annotations

from collections.abc import Callable, Mapping

import numpy as np

from railplan.core.kernel.day import mean_times, summed_loads
from railplan.core.model.arrays import NO_ROUTE, Floats, Ints
from railplan.core.model.instance import Instance
from railplan.core.model.plan import Plan
from railplan.core.rules import Outcome


class DayOutcomes:
    """For plugins that know no periods: an objective sees each pair's mean time, and a rule its worst period's."""

    __slots__ = ("_figures", "_instance", "_periods", "_plan")

    def __init__(
        self,
        instance: Instance,
        plan: Plan,
        periods: Callable[[], Mapping[str, Outcome]],
        minutes_lost: float,
        direct_share: float,
        cost: float,
    ) -> None:
        self._instance, self._plan, self._periods = instance, plan, periods
        self._figures = minutes_lost, direct_share, cost

    def _outcome(self, times: Callable[[], Ints], direct: Callable[[], Ints]) -> Outcome:
        return Outcome(self._instance, self._plan, times, direct, *self._figures, None, self._loads, self._periods)

    def for_objective(self) -> Outcome:
        return self._outcome(self._mean_times, self._mean_direct)

    def for_rules(self) -> Outcome:
        return self._outcome(self._worst_times, self._worst_direct)

    def _mean_times(self) -> Ints:
        return mean_times(self._instance, [period.times for period in self._periods().values()])

    def _mean_direct(self) -> Ints:
        return mean_times(self._instance, [period.direct for period in self._periods().values()])

    def _worst_times(self) -> Ints:
        worst: Ints = np.max([period.times for period in self._periods().values()], axis=0)
        return worst

    def _worst_direct(self) -> Ints:
        """It equals the worst time only where a direct ride is quickest in every period."""
        periods = self._periods().values()
        direct = np.array([period.direct for period in periods])
        slower = (direct - [period.times for period in periods]).max(axis=0)
        return np.where((direct == NO_ROUTE).any(axis=0), NO_ROUTE, np.minimum(self._worst_times() + slower, NO_ROUTE))

    def _loads(self) -> list[Floats]:
        return summed_loads(self._plan, {name: period.loads for name, period in self._periods().items()})
