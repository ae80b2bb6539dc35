"""Scoring a plan that is given."""

from collections.abc import Iterable, Mapping
from typing import Any

from railplan.api.result import Result
from railplan.plugins.config import ConfigSource, load_config
from railplan.running.evaluation import PlanSource, evaluated
from railplan.running.setup import InstanceSource


def evaluate(
    instance: InstanceSource,
    plan: PlanSource,
    config: ConfigSource = None,
    *,
    overrides: Mapping[str, Any] | None = None,
    plugins: Iterable[object] = (),
) -> Result:
    """Route the passengers over a plan, and check it against the config's rules.

    If no line has trains, the config's scorer and polisher choose them. Lines with trains keep them, and ties are split
    so that everyone fits if that is possible; if not, the result's `breaches` name the overloaded links.
    """
    return Result.of(evaluated(instance, plan, load_config(config, overrides, plugins)))
