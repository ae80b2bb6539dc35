"""Workers that take over each other's changes."""

from collections.abc import Sequence

from attrs import define, field
from attrs.validators import ge

from railplan.core.engine.protocols import Solution
from railplan.core.line_search import Search
from railplan.core.model.plan import Edit, Line
from railplan.strategies.sharing.recombine import FollowBest, improves


def _can_be_sent(edit: Edit) -> bool:
    """A move may have given generators, which are spent by now."""
    return all(isinstance(part, tuple | list | Line) for part in (*edit, *edit.add))


@define
class Trade:
    """As `follow-best`, with `trades` further meetings before each of its `rounds`, from `stations` stations on.

    There a worker takes over the others' latest changes where it has the same lines, since finding a good change takes
    many candidates and checking it only one. The acceptance is not asked: a change may lose `slack` typical losses.
    """

    rounds: int = field(default=20, validator=ge(0))
    trades: int = field(default=7, validator=ge(0))
    slack: float = field(default=3.0, validator=ge(0))
    stations: int = field(default=100, validator=ge(0))
    _held: int = field(default=0, init=False)

    def prepare(self, search: Search) -> None:
        if search.problem.instance.size < self.stations:  # changes would soon touch the same lines
            self.trades = 0
        self.rounds *= self.trades + 1

    @property
    def _is_trading(self) -> bool:
        return self._held % (self.trades + 1) != 0

    def meeting_offer(self, search: Search) -> Solution | None:
        self._held += 1
        edits = list(search.accepted)
        search.accepted.clear()
        if not self._is_trading:
            return FollowBest().meeting_offer(search)
        return Solution(None, 0.0, detail=(search.worker, list(filter(_can_be_sent, edits))))

    def merge(self, solutions: Sequence[Solution], search: Search) -> Solution | None:
        if not self._is_trading:
            return FollowBest().merge(solutions, search)
        offers = (other.detail for other in solutions if other.state is None)  # one that has ended leaves its plan
        for edit in (edit for worker, edits in offers if worker != search.worker for edit in edits):
            known, slack = search.current, self.slack * search.typical_loss
            fits = not search.must_end and set(known.state.lines).issuperset(edit.remove)
            plan = fits and search.problem.apply(known.state, edit)
            if plan and improves(candidate := search.score(plan), known._replace(value=known.value - slack), search):
                search.move_to(candidate)
        return None
