"""How a search starts, accepts, selects, disturbs, shares, stops and polishes."""
