"""Round robin."""

from attrs import frozen

from railplan.core.engine.search import Search


@frozen
class InTurn:
    """Take the moves one after another, in the config's order, whatever their weights."""

    def choose(self, search: Search) -> int:
        return search.iteration % len(search.phase.moves)
