"""The exact polish."""

import time
from collections.abc import Callable

from attrs import field, frozen
from attrs.validators import ge, le

from railplan.core.kernel.assignment import Assignment
from railplan.core.kernel.network import ServiceNetwork
from railplan.core.kernel.spreading import spread
from railplan.core.model.course import Trains
from railplan.core.model.plan import Line
from railplan.core.problem import LineProblem

FLOWS_PER_SECOND = 4000  # HiGHS gets nowhere with a model larger than this allows
MOST_FLOWS, MOST_FLOWS_UNTIMED = 100_000, 10_000
MOST_PAIRS_AFTER_A_SEARCH = 200


def _applies(problem: LineProblem) -> bool:
    """With waiting, other trains mean other routes. Near today's plan, other trains are changes that count.

    On a day, the periods share a fleet that the model does not know.
    """
    return not problem.tactics.frequency_counts and problem.limits.today is None and not problem.instance.periods


def _kept(line: Line, problem: LineProblem) -> Trains | None:
    """The trains of a fixed line, or of one whose frequencies the model cannot express."""
    if problem.instance.service_of(line).service.frequencies:
        return line.trains
    return problem.limits.fixed_trains(line, problem.instance)


@frozen
class ExactPolish:
    """With the lines fixed, HiGHS finds the cheapest trains over all splits of ties. It never makes a plan worse.

    It takes up to this `share` of a time limit. Without one it stops after `nodes` nodes, so that the run repeats
    exactly. A model too large to gain from is skipped. Time that is left goes to the `runners_up`.
    """

    share: float = field(default=0.06, validator=[ge(0), le(1)])
    nodes: int = field(default=50, validator=ge(1))
    runners_up: bool = True

    def is_worthwhile(self, problem: LineProblem, seconds: float) -> bool:
        """Whether to set time aside: on all but small networks, the search has found the trains that it would."""
        pairs = int((problem.instance.demand > 0).sum())
        return _applies(problem) and pairs <= min(FLOWS_PER_SECOND * seconds / 2, MOST_PAIRS_AFTER_A_SEARCH)

    def polish(
        self, assignment: Assignment, problem: LineProblem, seconds: float | None, interrupted: Callable[[], bool]
    ) -> Assignment:
        from railplan.strategies.polish.seating import Seating
        from railplan.strategies.polish.tied_flows import TiedFlows, TooManyTiesError

        began, limits = time.monotonic(), problem.limits
        network = ServiceNetwork(problem.instance, assignment.plan)
        most = MOST_FLOWS_UNTIMED if seconds is None else min(FLOWS_PER_SECOND * (seconds + 1), MOST_FLOWS)
        if not _applies(problem) or (problem.instance.demand > 0).sum() > 2 * most:
            return assignment
        try:
            flows = TiedFlows(network, keep_direct=limits.keep_direct, most=most)
        except TooManyTiesError:
            return assignment
        seating = Seating(network, flows, limits, [_kept(line, problem) for line in network.plan.lines])
        options = {"mip_rel_gap": 1e-6} | ({"mip_max_nodes": self.nodes} if seconds is None else {})
        # Reading the routes back takes about as long as building the model.
        left = None if seconds is None else seconds - 2 * (time.monotonic() - began)
        polished = seating.solve(left, assignment, interrupted, options)
        return problem.better(assignment, polished and spread(polished, network))
