"""The plugin contract.

A plugin module implements any of these hooks, marked with `railplan.hookimpl`. Each returns a mapping from the name
used in a config to a class. The class's attrs fields are its options, and its docstring is its help. The
methods of each kind, and its optional powers, are typed in `engine/protocols.py` and `line_protocols.py`.
"""

from collections.abc import Mapping
from pathlib import Path

import pluggy

hookspec = pluggy.HookspecMarker("railplan")
hookimpl = pluggy.HookimplMarker("railplan")

Classes = Mapping[str, type]


@hookspec
def railplan_moves() -> Classes:
    """Moves: `propose(plan, instance, rng)` returns an `Edit` or None. A fourth parameter gets a `PlanView`."""
    raise NotImplementedError


@hookspec
def railplan_evaluators() -> Classes:
    """Heuristic evaluators: `promise(edits, search)` gives a number for each edit; the highest is tried first."""
    raise NotImplementedError


@hookspec
def railplan_scorers() -> Classes:
    """Scorers: `score(plan, cutoff)` returns a `Solution`, and `assign(solution)` the kernel's `Assignment` of it."""
    raise NotImplementedError


@hookspec
def railplan_starts() -> Classes:
    """First plans: `build(problem, rng)` returns a `Plan`."""
    raise NotImplementedError


@hookspec
def railplan_searches() -> Classes:
    """Search methods: `run(search)` owns the loop of a phase, and goes on while `search.running()`."""
    raise NotImplementedError


@hookspec
def railplan_acceptances() -> Classes:
    """Acceptance criteria: `accept(candidate, search)` says whether the search moves on."""
    raise NotImplementedError


@hookspec
def railplan_pricings() -> Classes:
    """Prices on broken rules: `prices(search)` maps each part of a violation to what one unit of it costs."""
    raise NotImplementedError


@hookspec
def railplan_selections() -> Classes:
    """Move selection: `choose(search)` returns an index into `search.moves`."""
    raise NotImplementedError


@hookspec
def railplan_disturbances() -> Classes:
    """Disturbances: `disturb(search)` returns a `Solution` to continue from, or None."""
    raise NotImplementedError


@hookspec
def railplan_stops() -> Classes:
    """Stopping criteria: `done(search)` says whether the phase ends."""
    raise NotImplementedError


@hookspec
def railplan_sharings() -> Classes:
    """Cooperation between workers: `merge(solutions, search)` returns the `Solution` to continue from, or None."""
    raise NotImplementedError


@hookspec
def railplan_polishers() -> Classes:
    """Last touches: `polish(assignment, problem, seconds, interrupted)` returns an `Assignment`; the better is kept."""
    raise NotImplementedError


@hookspec
def railplan_objectives() -> Classes:
    """Objectives: `measure(outcome)` returns a plan's value, and `maximise` says which way is better."""
    raise NotImplementedError


@hookspec
def railplan_constraints() -> Classes:
    """Constraints: subclasses of `Constraint`. A plain value in a config goes to the first field."""
    raise NotImplementedError


@hookspec
def railplan_readers() -> Classes:
    """Instance formats: `recognises(path)` says whether it can read a path, and `read(path, options)` does."""
    raise NotImplementedError


@hookspec
def railplan_writers() -> Classes:
    """Export formats: `write(result, path)` writes a result."""
    raise NotImplementedError


@hookspec
def railplan_presets() -> Mapping[str, Path]:
    """Presets: the TOML file for each name."""
    raise NotImplementedError
