"""The paper's cost-oriented and customer-oriented forms."""

from attrs import frozen

from railplan.core.rules import Outcome


@frozen
class Cost:
    """The least cost of lines and trains that carries everyone on a quickest route."""

    maximise = False

    def measure(self, outcome: Outcome) -> float:
        return outcome.cost


@frozen
class TravelTime:
    """The least mean travel time, in minutes. Limit the lines or set a budget, or everyone gets a direct train."""

    maximise = False
    needs_trains = False

    def measure(self, outcome: Outcome) -> float:
        return outcome.mean_travel_time
