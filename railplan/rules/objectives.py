"""The paper's cost-oriented and customer-oriented forms."""

from attrs import frozen

from railplan.core.model.instance import Instance
from railplan.core.rules import Outcome


@frozen
class Cost:
    """The least cost of lines and trains that carries everyone on a quickest route."""

    maximise = False
    totals_only = True

    def measure(self, outcome: Outcome) -> float:
        return outcome.cost

    def affordable(self, instance: Instance, minutes_lost: float, value: float) -> float:
        return value


@frozen
class TravelTime:
    """The least mean travel time, in minutes. Limit the lines or set a budget, or everyone gets a direct train."""

    maximise = False
    totals_only = True
    needs_trains = False

    def measure(self, outcome: Outcome) -> float:
        return outcome.mean_travel_time
