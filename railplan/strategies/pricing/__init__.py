"""What broken rules cost a search."""

from railplan.core.hookspecs import Classes, hookimpl
from railplan.strategies.pricing.rising import RisingPrices


@hookimpl
def railplan_pricings() -> Classes:
    return {"rising": RisingPrices}
