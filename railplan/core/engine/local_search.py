"""The default loop of a phase."""

from __future__ import annotations

from typing import TYPE_CHECKING

from attrs import frozen

if TYPE_CHECKING:
    from railplan.core.engine.search import Search


@frozen
class LocalSearch:
    """Keep one current plan. Each iteration scores one move's edit, and the acceptance decides whether it stays."""

    def run(self, search: Search) -> None:
        while search.running():
            search.step()
