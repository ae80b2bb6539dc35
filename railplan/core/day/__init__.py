"""A day as a search sees it: a problem for each period, joined by the lines and the fleet."""
