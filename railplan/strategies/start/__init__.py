"""First plans."""

from railplan.core.hookspecs import Classes, hookimpl
from railplan.strategies.start.fill_links import FillLinks
from railplan.strategies.start.greedy_cover import GreedyCover


@hookimpl
def railplan_starts() -> Classes:
    return {"greedy-cover": GreedyCover, "fill-links": FillLinks}
