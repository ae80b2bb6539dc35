"""Scenarios: other demand, other parameters or other tracks, and how one plan fares under them."""
