"""A search variant with its plugins looked up and its options checked."""

from collections.abc import Mapping
from typing import Any

from attrs import field, frozen

from railplan.core.phase import Named, Phase
from railplan.core.protocols import Start
from railplan.core.rules import Constraint, Objective


@frozen(kw_only=True)
class Config:
    """Everything a run needs beside the instance. It travels to workers through cloudpickle."""

    name: str
    start: Named[Start]
    phases: tuple[Phase, ...]
    objective: Named[Objective]
    constraints: tuple[Named[Constraint], ...] = ()
    polish: Named[Any] | None = None
    parameters: Mapping[str, Any] = field(factory=dict)  # for `Instance.with_parameters`
    seed: int = 0
    time_limit: float | None = None  # with neither limit nor a stop plugin, `solve` chooses one by size
    iterations: int | None = None
    workers: int | None = None  # None: every core
    bound: bool = True  # whether `solve` proves a gap
    table: Mapping[str, Any] = field(factory=dict)  # the resolved TOML
