"""Networks, demand, parameters, lines and plans."""
