"""The numba score. Only `scorer` is imported before a search needs it."""
