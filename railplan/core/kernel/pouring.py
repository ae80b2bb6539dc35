"""From flows, which say how many take each option, to routes."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import Generic, TypeVar

from railplan.core.kernel.routes import Routes
from railplan.core.model.arrays import Floats

Option = TypeVar("Option")

CRUMB = 1e-6  # passengers; no route is split for less


class Tap(Generic[Option]):
    """Hands out options in the amounts that were put in, one after another. The last one never runs dry."""

    def __init__(self) -> None:
        self._options: list[Option] = []
        self._left: list[float] = []

    def put(self, option: Option, amount: float) -> None:
        if self._left and self._left[-1] <= CRUMB:
            del self._options[-1], self._left[-1]
        if amount > CRUMB or not self._left:
            self._options.append(option)
            self._left.append(amount)

    def take(self, amount: float) -> list[tuple[Option, float]]:
        options, left, taken = self._options, self._left, []
        while len(left) > 1 and left[-1] < amount - CRUMB:
            option, rest = options.pop(), left.pop()
            if rest > CRUMB:
                taken.append((option, rest))
                amount -= rest
        left[-1] -= amount
        taken.append((options[-1], amount))
        return taken


def pour(journeys: Iterable[tuple[float, Sequence[int]]], shares: Floats, *, mirrored: bool) -> Routes:
    """Put journeys, given as passengers and the stations where they start, change and end, on lines.

    `shares` has rows of line, board, alight and passengers. If `mirrored`, a journey stands for its reverse as well,
    and a share serves journeys in either direction.
    """
    taps: defaultdict[tuple[int, int], Tap[int]] = defaultdict(Tap)
    for (line, board, alight), passengers in zip(
        shares[:, :3].astype(int).tolist(), shares[:, 3].tolist(), strict=True
    ):
        taps[board, alight].put(line, passengers)
        if mirrored:
            taps[alight, board] = taps[board, alight]
    routes: list[tuple[float, tuple[tuple[int, int, int], ...]]] = []
    for passengers, stations in journeys:
        parts: list[tuple[float, tuple[tuple[int, int, int], ...]]] = [(passengers, ())] if passengers > 0 else []
        for board, alight in pairwise(stations):
            take = taps[board, alight].take
            parts = [(amount, (*legs, (line, board, alight))) for total, legs in parts for line, amount in take(total)]
        routes += parts
    outward = Routes.of(routes)
    return outward.with_returns(outward.passengers * mirrored)
