"""The economics and timings of a railway."""

import math
from collections.abc import Mapping
from numbers import Real
from typing import Any

from attrs import Attribute, asdict, field, fields_dict, frozen

from railplan.core.errors import InputError, suggest

UNLIMITED = "unlimited"
LARGEST_NUMBER = 1e12


def require_number(label: str, value: object, *, positive: bool = False) -> None:
    if isinstance(value, bool) or not isinstance(value, Real) or not 0 <= float(value) <= LARGEST_NUMBER:
        raise InputError(f"{label} must be a number from 0 to {LARGEST_NUMBER:g}, not {value!r}.")
    if positive and value == 0:
        raise InputError(f"{label} must be above 0.")


def _not_negative(_: object, attribute: "Attribute[Any]", value: float) -> None:
    require_number(attribute.name, value)


@frozen
class TrainType:
    """One size of train. Its costs are for one run along a line."""

    name: str
    seats: int
    fixed_cost: float
    cost_per_km: float

    def __attrs_post_init__(self) -> None:
        for key in ("seats", "fixed_cost", "cost_per_km"):
            require_number(f"trains.{self.name}.{key}", getattr(self, key), positive=key == "seats")
        if self.seats != math.floor(self.seats):
            raise InputError(f"trains.{self.name}.seats must be a whole number, not {self.seats!r}.")

    def cost(self, km: float) -> float:
        return self.fixed_cost + self.cost_per_km * km


@frozen(kw_only=True)
class Parameters:
    """The keys of `parameters.toml`. The defaults are Table 1 of the paper."""

    speed_kmh: float = 300
    transfer_min: float = field(default=30, validator=_not_negative)
    dwell_min: float = field(default=3, validator=_not_negative)
    max_transfers: int | None = 2  # None: no limit
    time_value: float = field(default=2.5, validator=_not_negative)
    penalty_value: float = field(default=0.55, validator=_not_negative)
    line_cost: float = field(default=0, validator=_not_negative)
    trains: tuple[TrainType, ...] = (TrainType("single", 500, 10500, 105), TrainType("double", 1000, 15000, 150))

    def __attrs_post_init__(self) -> None:
        require_number("speed_kmh", self.speed_kmh, positive=True)
        if self.transfer_min < self.dwell_min:
            raise InputError(f"transfer_min ({self.transfer_min:g}) must be at least dwell_min ({self.dwell_min:g}).")
        limit = self.max_transfers
        if limit is not None and (isinstance(limit, bool) or not isinstance(limit, int) or limit < 0):
            raise InputError(f'max_transfers must be a whole number from 0, or "{UNLIMITED}", not {limit!r}.')
        if not self.trains:
            raise InputError("trains must hold at least one train type.")
        if len({kind.name for kind in self.trains}) < len(self.trains):
            raise InputError("Two train types have the same name.")

    def to_table(self) -> dict[str, Any]:
        """The parameters as `parameters.toml` holds them."""
        table = asdict(self)
        table["max_transfers"] = UNLIMITED if self.max_transfers is None else self.max_transfers
        table["trains"] = {kind.pop("name"): kind for kind in table["trains"]}
        return table

    def updated(self, changes: Mapping[str, Any]) -> "Parameters":
        """A copy with some keys changed.

        A `trains` table replaces the train types whole. A dotted key such as `trains.double.seats` changes one value.
        """
        table = self.to_table()
        for key, value in changes.items():
            name, *rest = key.split(".")
            if name not in table or (rest and name != "trains") or len(rest) > 2:
                raise InputError(f"Unknown parameter {key!r}.{suggest(key, table)}")
            table[name] = _with_value(table[name], rest, value)
        if table["max_transfers"] == UNLIMITED:
            table["max_transfers"] = None
        if not isinstance(table["trains"], Mapping):
            raise InputError("trains must be a table of train types, such as [trains.single].")
        table["trains"] = tuple(_train_type(name, keys) for name, keys in table["trains"].items())
        return Parameters(**table)


def _with_value(table: Any, path: list[str], value: Any) -> Any:
    if not path:
        return value
    known = dict(table) if isinstance(table, Mapping) else {}
    return known | {path[0]: _with_value(known.get(path[0]), path[1:], value)}


def _train_type(name: str, table: object) -> TrainType:
    keys = [key for key in fields_dict(TrainType) if key != "name"]
    if not isinstance(table, Mapping):
        raise InputError(f"trains.{name} must be a table with {', '.join(keys)}.")
    for key in table:
        if key not in keys:
            raise InputError(f"Unknown key {key!r} in trains.{name}.{suggest(key, keys)}")
    if missing := [key for key in keys if key not in table]:
        raise InputError(f"trains.{name} lacks {', '.join(missing)}.")
    return TrainType(name, **table)
