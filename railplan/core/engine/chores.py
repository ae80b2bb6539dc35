"""What a search does now and then between two iterations. Each chore lasts for one phase."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, cast

from railplan.core.engine.phase import Named
from railplan.core.engine.protocols import Mends, Offers, Pricing, Sharing, Solution
from railplan.core.engine.tariff import Tariff

if TYPE_CHECKING:
    from railplan.core.engine.search import Search

Exchange = Callable[[Solution | None], Sequence[Solution | None]]
"""Trades what this worker offers for what all workers offer."""

PRICING_EVERY = 100  # iterations
MOST_CYCLES = 8
MENDINGS = 10  # in a phase, so that there is a good feasible solution whenever it is stopped
BETWEEN_MENDINGS = 20  # iterations for each part of the state, since mending a large one takes long


class Repricing:
    """Asks for a new tariff. With far more time than the state needs, the prices run through several cycles."""

    def __init__(self, search: Search, pricing: Named[Pricing]) -> None:
        self._search, self._pricing, self._due, self._knows_pace = search, pricing, 0, False
        self.do_if_due()

    def do_if_due(self) -> None:
        search = self._search
        if search.iteration < self._due:
            return
        self._due = search.iteration + PRICING_EVERY
        if not self._knows_pace and search.progress > 0.03:
            self._knows_pace, needed = True, search.size * max(1000, 60 * search.size**2)
            search.cycles = min(max(int(search.iteration / search.progress / needed), 1), MOST_CYCLES)
        with search.problem.meter.calling("pricing", self._pricing.name):
            prices = self._pricing.plugin.prices(search)
        search.tariff = None if prices is None else Tariff(prices)


class Mending:
    def __init__(self, search: Search) -> None:
        self._search, self._done, self._due = search, 0, 0

    def do_if_due(self) -> None:
        search = self._search
        if search.progress * MENDINGS >= self._done + 1 and search.iteration >= self._due:
            self._done, self._due = int(search.progress * MENDINGS), search.iteration + BETWEEN_MENDINGS * search.size
            mend(search)


def mend(search: Search) -> None:
    """Offer the current solution, made feasible, as the best. Go on from it if that costs less than the charges."""
    scorer = search.phase.scorer
    if not (search.phase.pricing and search.current.violation and isinstance(scorer.plugin, Mends)):
        return
    with search.problem.meter.calling("scorer", scorer.name):
        mended = scorer.plugin.mend(search)
    if mended and search.tariff and search.net(mended).beats(search.net(search.current)):
        search.move_to(mended)
    elif mended and mended.beats(search.best):
        search.best, search.best_iteration = mended, search.iteration


class Meetings:
    """They are spread evenly over the phase. Once any worker offers nothing, all know to hold no more."""

    def __init__(self, search: Search, sharing: Named[Sharing], exchange: Exchange) -> None:
        self._search, self._sharing, self._exchange = search, sharing, exchange
        self._rounds, self._held = sharing.plugin.rounds, 0

    def do_if_due(self) -> None:
        search, plugin = self._search, self._sharing.plugin
        if search.attempt_progress is not None:  # attempts are worth making because they are independent
            return
        if self._held >= self._rounds or search.progress * (self._rounds + 1) < self._held + 1:
            return
        self._held += 1
        with search.problem.meter.calling("sharing", self._sharing.name):
            offers = self._exchange(offer_of(plugin, search))
            if any(offer is None for offer in offers):
                self._rounds = 0
            elif (merged := plugin.merge(cast(Sequence[Solution], offers), search)) is not None:
                search.move_to(merged)


def offer_of(sharing: Sharing, search: Search) -> Solution | None:
    return sharing.meeting_offer(search) if isinstance(sharing, Offers) else current_in_full(search)


def current_in_full(search: Search) -> Solution:
    """Another worker may need the detail that only a full score carries."""
    if search.current.detail is None:
        search.current = search.score(search.current.state)
    return search.current
