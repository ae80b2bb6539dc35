"""Matplotlib figures; `railplan.plot` is their public face."""
