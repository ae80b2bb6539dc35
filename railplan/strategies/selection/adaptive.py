"""Adaptive weights."""

from bisect import bisect

from attrs import define, field
from attrs.validators import ge, gt, le, optional

from railplan.core.engine.protocols import Verdict
from railplan.core.engine.search import Search
from railplan.strategies.selection.weighted import wheel

TURNS_PER_MOVE = 200


@define
class Adaptive:
    """Draw moves more often the more they have lately improved the plan (after Ropke and Pisinger, 2006).

    A turn earns `new_best`, `improved` or `accepted` points. After each `segment` of iterations (by default 200 for
    each move), a move's merit moves by `reaction` towards its points per turn. A share `floor` of the draws follows
    the weights alone, so that no move starves; the rest follows weight × merit.
    """

    reaction: float = field(default=0.2, validator=[gt(0), le(1)])
    floor: float = field(default=0.3, validator=[gt(0), le(1)])
    segment: int | None = field(default=None, validator=optional(ge(1)))
    new_best: float = field(default=3.0, validator=ge(0))
    improved: float = field(default=1.0, validator=ge(0))
    accepted: float = field(default=0.0, validator=ge(0))
    _borders: list[float] = field(factory=list, init=False)
    _merits: list[float] = field(factory=list, init=False)
    _points: list[float] = field(factory=list, init=False)
    _turns: list[int] = field(factory=list, init=False)
    _rewards: tuple[float, ...] = field(default=(), init=False)  # by Verdict
    _segment: int = field(default=1, init=False)

    def prepare(self, search: Search) -> None:
        count = len(search.moves)
        self._borders = wheel([slot.weight for slot in search.moves])
        self._merits, self._points, self._turns = [0.0] * count, [0.0] * count, [0] * count
        self._rewards = (0.0, 0.0, self.accepted, self.improved, self.new_best)
        self._segment = self.segment or TURNS_PER_MOVE * count

    def choose(self, search: Search) -> int:
        return bisect(self._borders, search.rng.random())

    def update(self, index: int, verdict: Verdict, search: Search) -> None:
        self._turns[index] += 1
        self._points[index] += self._rewards[verdict]
        if search.iteration % self._segment == 0:
            self._adapt([slot.weight for slot in search.moves])

    def _adapt(self, weights: list[float]) -> None:
        for index, turns in enumerate(self._turns):
            if turns:
                self._merits[index] += self.reaction * (self._points[index] / turns - self._merits[index])
        self._points, self._turns = [0.0] * len(weights), [0] * len(weights)
        pairs = list(zip(weights, self._merits, strict=True))
        if mean := sum(weight * merit for weight, merit in pairs) / sum(weights):
            self._borders = wheel([weight * (self.floor + (1 - self.floor) * merit / mean) for weight, merit in pairs])
