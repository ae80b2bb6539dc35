"""The value that criteria such as record-to-record travel measure against."""

from attrs import define

from railplan.core.engine.search import Search
from railplan.core.engine.tariff import Tariff

FADING = 0.1  # each time that prices are set


@define
class BestValue:
    """Without prices it is the best plan's. With them, the best feasible plan can lie far below the search.

    It is then the highest recent value net of charges. That fades towards the current one, since prices rise.
    """

    _highest: float | None = None
    _tariff: Tariff | None = None

    def of(self, search: Search) -> float:
        if search.tariff is None:
            return search.best.value
        current = search.current.value
        self._highest = current if self._highest is None else max(self._highest, current)
        if search.tariff is not self._tariff:
            self._tariff, self._highest = search.tariff, self._highest + FADING * (current - self._highest)
        return self._highest
