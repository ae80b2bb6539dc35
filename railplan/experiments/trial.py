"""One run of an experiment, and the key that changes with anything that could change its result."""

from functools import cache
from hashlib import sha256
from pathlib import Path
from typing import Any, NamedTuple

from attrs import frozen

import railplan
from railplan.core.model.instance import Instance
from railplan.plugins.config import Config

Setting = tuple[tuple[str, Any], ...]
"""The swept keys, with one value each."""

SCENARIO = "scenario"  # the first key of each setting, in an experiment with scenarios

# Readers and configs count by their outcome.
_NO_PART_OF_A_RUN = ("cli", "experiments", "formats", "plot", "plugins", "testing", "views")


class Label(NamedTuple):
    """A run's place in an experiment."""

    instance: str
    setting: Setting
    variant: str
    seed: int


@frozen(eq=False)
class Trial:
    label: Label
    instance: Instance
    config: Config  # with the seed
    key: str


@cache
def source_digest() -> str:
    """Of the code in railplan that takes part in a run."""
    root = Path(railplan.__file__).parent
    files = (path for path in root.rglob("*.py") if Path(path.relative_to(root).parts[0]).stem not in _NO_PART_OF_A_RUN)
    texts = sorted(path.read_text("utf-8") for path in files)
    return sha256("\0".join(texts).encode()).hexdigest()


def instance_digest(instance: Instance) -> str:
    """Of its contents; its name and place do not count."""
    tables = repr((instance.stations, instance.links, instance.parameters, instance.baseline, instance.rules))
    demand = [instance.demand, *(period.demand for period in instance.periods.values()), *(instance.timed_demand or ())]
    return sha256(tables.encode() + b"".join(array.tobytes() for array in demand)).hexdigest()


def run_key(instance_digest: str, config_fingerprint: str, seed: int) -> str:
    return sha256(f"{source_digest()} {instance_digest} {config_fingerprint} {seed}".encode()).hexdigest()[:24]
