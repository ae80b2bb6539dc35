"""The native instance: tables of stations, links and demand, and parameters."""
