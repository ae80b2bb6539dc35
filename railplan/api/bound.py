"""Proving how much a plan can earn at most."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

from railplan import bound
from railplan.core.errors import InputError
from railplan.core.model.instance import Instance
from railplan.plugins.config import ConfigSource, load_config
from railplan.running.setup import InstanceSource, instance_and_config, problem_of


def upper_bound(
    instance: InstanceSource,
    time_limit: float = 60.0,
    *,
    config: ConfigSource = None,
    overrides: Mapping[str, Any] | None = None,
    plugins: Iterable[object] = (),
    interrupted: Callable[[], bool] = lambda: False,
) -> bound.Bound:
    """The tightest bound on profit that can be proven in `time_limit` seconds, or before `interrupted()` is true.

    It holds for every plan under the config's parameters and rules, and under the instance's `terminal` column. Rules
    that plainly contradict each other raise `InputError`.
    """
    chosen = load_config(config, overrides, plugins)
    if isinstance(instance, Instance) and not instance.passengers:
        return bound.upper_bound(instance, time_limit)
    problem = problem_of(*instance_and_config(instance, chosen))
    if conflicts := problem.conflicts():
        raise InputError("\n  ".join(["No plan can meet these constraints:", *conflicts]))
    return bound.upper_bound(problem.instance, time_limit, interrupted=interrupted, limits=problem.limits)
