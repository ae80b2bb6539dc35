"""A local search over any problem. Nothing here knows of railways."""
