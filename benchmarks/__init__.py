"""Benchmarks of railplan. `python -m benchmarks --help` lists them."""
