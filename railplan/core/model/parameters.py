"""The economics and timings of a railway."""

import math
from collections.abc import Mapping
from difflib import get_close_matches
from functools import cached_property
from numbers import Real
from typing import Any, Literal

from attrs import NOTHING, Attribute, Factory, evolve, field, fields, frozen

from railplan.core.errors import InputError, suggest
from railplan.core.model.checks import (
    LARGEST_NUMBER,
    as_names,
    is_count,
    is_list_of_names,
    is_whole,
    require_number,
    require_table,
)
from railplan.core.model.periods import Period, require_apart
from railplan.core.model.profiles import PAPER, PROFILES
from railplan.core.model.timetabling import TimetableParameters

UNLIMITED = "unlimited"
_COSTS = ("fixed_cost", "cost_per_km", "cost_per_hour", "cost_per_set")

StationChoice = Literal["all"] | int | tuple[str, ...]
"""Every station, those of at least a rank, or those listed."""


def _not_negative(_: object, attribute: "Attribute[Any]", value: float) -> None:
    require_number(attribute.name, value)


def _positive(_: object, attribute: "Attribute[Any]", value: float) -> None:
    require_number(attribute.name, value, positive=True)


@frozen
class TrainType:
    """One size of train. `cost_per_set` is for each trainset in the period, and the other costs are for one run.

    A type that `couples` trainsets of other types has none of its own.
    """

    name: str
    seats: int
    fixed_cost: float = 0
    cost_per_km: float = 0
    cost_per_hour: float = 0
    cost_per_set: float = 0
    couples: Mapping[str, int] | None = field(default=None, hash=False)

    def __attrs_post_init__(self) -> None:
        for key in ("seats", *_COSTS):
            require_number(f"trains.{self.name}.{key}", getattr(self, key), positive=key == "seats")
        if self.seats != math.floor(self.seats):
            raise InputError(f"trains.{self.name}.seats must be a whole number, not {self.seats!r}.")
        units = self.couples
        if units is not None and not (isinstance(units, Mapping) and units and all(map(is_count, units.values()))):
            raise InputError(f"trains.{self.name}.couples must count trainsets, as {{single = 2}} does, not {units!r}.")
        if units and self.cost_per_set:
            raise InputError(
                f"trains.{self.name} couples other trainsets and pays for those, so its own cost_per_set must be 0."
            )

    def cost(self, km: float, hours: float = 0.0) -> float:
        """Of one run in one direction."""
        return self.fixed_cost + self.cost_per_km * km + self.cost_per_hour * hours


def _numbers(value: Any) -> Any:
    return tuple(value) if isinstance(value, list) else value


@frozen
class Service:
    """A kind of line, such as local or express: where it calls, how fast it runs, and with which trains."""

    name: str
    may_call: StationChoice = field(default="all", converter=as_names)
    must_call: StationChoice = field(default="all", converter=as_names)  # only among `may_call`
    pass_saves_min: float = 0
    speed_kmh: float | None = None  # a top speed
    trains: tuple[str, ...] | None = field(default=None, converter=as_names)  # None: every type
    frequencies: tuple[int, ...] | None = field(default=None, converter=_numbers)  # None: any
    headways: tuple[float, ...] | None = field(default=None, converter=_numbers)  # in minutes; None: any

    def __attrs_post_init__(self) -> None:
        label = f"services.{self.name}"
        for key in ("may_call", "must_call"):
            choice = getattr(self, key)
            if choice != "all" and not is_whole(choice) and not is_list_of_names(choice):
                raise InputError(f'{label}.{key} must be "all", a whole rank or a list of stations, not {choice!r}.')
        require_number(f"{label}.pass_saves_min", self.pass_saves_min)
        if self.speed_kmh is not None:
            require_number(f"{label}.speed_kmh", self.speed_kmh, positive=True)
        if self.trains is not None and not (self.trains and is_list_of_names(self.trains)):
            raise InputError(f"{label}.trains must be a list of at least one train type, not {self.trains!r}.")
        counts = self.frequencies
        if counts is not None and not (isinstance(counts, tuple) and counts and all(map(is_count, counts))):
            raise InputError(f"{label}.frequencies must be a list of whole numbers from 1, not {counts!r}.")
        if self.headways is not None and not (isinstance(self.headways, tuple) and self.headways):
            raise InputError(f"{label}.headways must be a list of minutes, such as [15, 30], not {self.headways!r}.")
        for headway in self.headways or ():
            require_number(f"Each of {label}.headways", headway, positive=True)

    def frequencies_in(self, minutes: float) -> tuple[int, ...] | None:
        """The numbers of trains that a line may have in a period of this length; None for any."""
        if self.headways is None:
            return self.frequencies
        counts = {trains_at(headway, minutes) for headway in self.headways} - {0}
        return tuple(sorted(counts.intersection(self.frequencies or counts)))


def trains_at(headway: float, minutes: float) -> int:
    """In a period of so many minutes; 0 if the headway does not divide it."""
    count = round(min(minutes / headway, LARGEST_NUMBER))
    return count if count and minutes / count == headway else 0


Item = TrainType | Service | Period


# The service model's keys. A table leaves them out while they have their defaults.
SERVICE_KEYS = (
    "period_min",
    "wait_share",
    "turnaround_min",
    "both_ways",
    "demand_scale",
    "fare_base",
    "fare_per_km",
    "currency",
    "services",
    "periods",
)
_ALWAYS_IN_A_TABLE = ("seats", "fixed_cost", "cost_per_km")


def _profile_table(name: object) -> dict[str, Any]:
    if not isinstance(name, str) or name not in PROFILES:
        hint = suggest(str(name), PROFILES) or f" Choose from {', '.join(PROFILES)}."
        raise InputError(f"Unknown profile {name!r}.{hint}")
    return PROFILES[name]


def _of_profile(key: str) -> Any:
    """A default that the profile gives."""

    def default(parameters: "Parameters") -> Any:
        value = _profile_table(parameters.profile)[key]
        return _items(key, value) if key in ITEM_CLASSES else value

    return Factory(default, takes_self=True)


@frozen(kw_only=True)
class Parameters:
    """The keys of `parameters.toml`. The `profile` gives the defaults, which are Table 1 of the paper without one."""

    profile: str = PAPER
    speed_kmh: float = field(default=_of_profile("speed_kmh"), validator=_positive)
    transfer_min: float = field(default=_of_profile("transfer_min"), validator=_not_negative)
    dwell_min: float = field(default=_of_profile("dwell_min"), validator=_not_negative)
    max_transfers: int | None = 2  # None: no limit
    time_value: float = field(default=_of_profile("time_value"), validator=_not_negative)
    penalty_value: float = field(default=_of_profile("penalty_value"), validator=_not_negative)
    line_cost: float = field(default=0, validator=_not_negative)
    period_min: float = field(default=1080, validator=_positive)  # what demand and trains are counted for
    wait_share: float = field(default=_of_profile("wait_share"), validator=_not_negative)  # of the headway
    turnaround_min: float = field(default=_of_profile("turnaround_min"), validator=_not_negative)
    both_ways: bool = field(default=_of_profile("both_ways"))  # whether money and train-km count both directions
    demand_scale: float = field(default=1, validator=_positive)
    fare_base: float = field(default=_of_profile("fare_base"), validator=_not_negative)
    fare_per_km: float = field(default=_of_profile("fare_per_km"), validator=_not_negative)
    currency: str = field(default=_of_profile("currency"))
    elasticity: float = -1  # of demand to travel time, for an estimate that no search sees
    trains: tuple[TrainType, ...] = field(default=_of_profile("trains"))
    services: tuple[Service, ...] = (Service("local"),)
    periods: tuple[Period, ...] = ()  # with any, `period_min` is their length together
    timetable: TimetableParameters = field(factory=TimetableParameters)
    # The keys that `updated` was given. They outlast a change of profile even where they equal the old one's values.
    _given: frozenset[str] = field(default=frozenset(), eq=False, repr=False)
    _is_part_of_a_day: bool = field(default=False, eq=False, repr=False)
    # The `period_min` that the source's plans were written for, before periods or a window took its place.
    _undivided_min: float | None = field(default=None, eq=False, repr=False)

    def __attrs_post_init__(self) -> None:
        _profile_table(self.profile)
        if self.transfer_min < self.dwell_min:
            raise InputError(f"transfer_min ({self.transfer_min:g}) must be at least dwell_min ({self.dwell_min:g}).")
        limit = self.max_transfers
        if limit is not None and not (is_whole(limit) and limit >= 0):
            raise InputError(f'max_transfers must be a whole number from 0, or "{UNLIMITED}", not {limit!r}.')
        if not isinstance(self.both_ways, bool):
            raise InputError(f"both_ways must be true or false, not {self.both_ways!r}.")
        if not isinstance(self.currency, str):
            raise InputError(f'currency must be text such as "EUR", not {self.currency!r}.')
        if isinstance(self.elasticity, bool) or not isinstance(self.elasticity, Real) or not -5 <= self.elasticity <= 0:
            raise InputError(f"elasticity must be a number from -5 to 0, such as -1.1, not {self.elasticity!r}.")
        if self.period_min < 0.001:
            raise InputError(f"period_min must be at least 0.001, not {self.period_min!r}.")
        for key, noun in ITEM_NOUNS.items():
            names = [item.name for item in getattr(self, key)]
            if not names and key != "periods":
                raise InputError(f"{key} must hold at least one {noun}.")
            if len(set(names)) < len(names):
                raise InputError(f"Two {noun}s have the same name.")
        self._check_couples()
        if self.periods:
            require_apart(self.periods)
            object.__setattr__(self, "period_min", sum(self.period_lengths.values()))

    def _check_couples(self) -> None:
        units = [kind.name for kind in self.trains if not kind.couples]
        for kind in self.trains:
            for name in kind.couples or ():
                if name not in units:
                    hint = suggest(name, units) or f" These have: {', '.join(units) or 'none'}."
                    raise InputError(
                        f"trains.{kind.name}.couples names {name!r}, which is no type with trainsets of its own.{hint}"
                    )

    @cached_property
    def period_lengths(self) -> Mapping[str, float]:
        """The minutes of each period, by name."""
        return {period.name: period.minutes for period in self.periods}

    def in_period(self, name: str) -> "Parameters":
        return evolve(self, periods=(), period_min=self.period_lengths[name], is_part_of_a_day=True, undivided_min=None)

    @property
    def undivided_min(self) -> float | None:
        return self._undivided_min

    @property
    def is_part_of_a_day(self) -> bool:
        return self._is_part_of_a_day

    @cached_property
    def set_costs(self) -> Mapping[str, float]:
        """For each type, what the trainsets of one such train cost."""
        own = {kind.name: kind.cost_per_set for kind in self.trains}
        return own | {
            kind.name: sum(count * own[name] for name, count in kind.couples.items())
            for kind in self.trains
            if kind.couples
        }

    @property
    def uses_day_model(self) -> bool:
        """Whether there are periods, coupled trains or headways."""
        return bool(self.periods) or any(k.couples for k in self.trains) or any(s.headways for s in self.services)

    @property
    def ways(self) -> int:
        """The directions for which money and train-km are counted."""
        return 2 if self.both_ways else 1

    @property
    def uses_service_model(self) -> bool:
        """Whether any key goes beyond the paper's model."""
        further_costs = any(kind.cost_per_hour or kind.cost_per_set or kind.couples for kind in self.trains)
        return further_costs or any(getattr(self, key) != getattr(_PAPERS, key) for key in SERVICE_KEYS)

    @property
    def seat_tolerance(self) -> float:
        """Passengers beyond a line's seats who still count as seated, since sums of fractional demand are rounded."""
        return min(1e-5 * min(kind.seats for kind in self.trains), 5e-3)

    @property
    def own_keys(self) -> tuple[str, ...]:
        """The keys that were set, and so do not follow the profile."""
        defaults = Parameters(profile=self.profile)
        keys = [key for key in KEYS[1:] if key != "period_min" or not self.periods]
        return tuple(key for key in keys if key in self._given or getattr(self, key) != getattr(defaults, key))

    def _whole_table(self) -> dict[str, Any]:
        table = {key: getattr(self, key) for key in KEYS}
        table["max_transfers"] = UNLIMITED if self.max_transfers is None else self.max_transfers
        table["timetable"] = self.timetable.to_table()
        return table | {key: {item.name: _item_table(item) for item in table[key]} for key in ITEM_CLASSES}

    @property
    def names_services(self) -> bool:
        """Whether there is more to say of services than that every line calls everywhere."""
        return "services" in self.to_table()

    def to_table(self) -> dict[str, Any]:
        """The parameters as `parameters.toml` holds them."""
        of_profile = () if self.profile == PAPER else PROFILES[self.profile]
        optional = [key for key in ("profile", *SERVICE_KEYS, "elasticity", "timetable") if key not in of_profile]
        unused = [key for key in optional if getattr(self, key) == getattr(_PAPERS, key)]
        if self.periods:
            unused.append("period_min")
        return {key: value for key, value in self._whole_table().items() if key not in unused}

    def own_table(self) -> dict[str, Any]:
        """The least that gives these parameters again: the profile and the keys that were set."""
        keys = self.own_keys if self.profile == PAPER else ("profile", *self.own_keys)
        return {key: value for key, value in self._whole_table().items() if key in keys}

    def updated(self, changes: Mapping[str, Any]) -> "Parameters":
        """A copy with some keys changed.

        A `profile` changes only the keys that are not set, here or earlier. A table of `trains`, `services` or
        `periods` replaces the present one whole. A dotted key such as `trains.double.seats` changes one value, and a
        table of `timetable` changes the values that it has.
        """
        own = self.own_table()
        table = Parameters(profile=changes.get("profile", self.profile))._whole_table() | own
        for key, value in changes.items():
            name, path = _key_path(key)
            require_meant(key, table[name], changes)
            is_partial = name == "timetable"
            table = with_value(table, [name, *path], value) if path or is_partial else table | {name: value}
        if self.periods and "periods" not in changes and changes.get("period_min", self.period_min) != self.period_min:
            raise InputError("period_min cannot be set for a day with periods. Change the periods' hours instead.")
        if table["max_transfers"] == UNLIMITED:
            table["max_transfers"] = None
        table |= {key: _items(key, table[key]) for key in ITEM_CLASSES}
        table["timetable"] = TimetableParameters.of(table["timetable"])
        given = frozenset(key.partition(".")[0] for key in (*own, *changes))
        return Parameters(**table, given=given, undivided_min=self._undivided_min)


def lengths_of(parameters: Parameters) -> Mapping[str, float]:
    """The minutes of each period by name. Without periods there is one, whose name is empty."""
    return parameters.period_lengths or {"": parameters.period_min}


KEYS = tuple(key.name for key in fields(Parameters) if not key.name.startswith("_"))
ITEM_CLASSES: dict[str, type[Item]] = {"trains": TrainType, "services": Service, "periods": Period}
ITEM_NOUNS = {"trains": "train type", "services": "service", "periods": "period"}
_LEAST_ITEMS = {"trains": {"seats": 1}, "services": {}, "periods": {"hours": "00:00-01:00"}}


def check_change(key: str, value: Any) -> None:
    """Raise `InputError` if this change for `Parameters.updated` is wrong whatever the other parameters are."""
    parent, path = _key_path(key)
    try:
        if path and parent in ITEM_CLASSES:  # the instance may have the item that the key names, and others that fit it
            _item(parent, path[0], with_value({path[0]: _LEAST_ITEMS[parent]}, path, value)[path[0]])
        else:
            Parameters(dwell_min=0, transfer_min=LARGEST_NUMBER).updated({key: value})
    except OverflowError:
        raise InputError(f"{key} is too large.") from None


def _key_path(key: str) -> tuple[str, list[str]]:
    parent, *path = key.split(".")
    depth = 2 + (path[1:2] == ["couples"]) if parent in ITEM_CLASSES else int(parent == "timetable")
    if parent not in KEYS or len(path) > depth:
        raise InputError(f"Unknown parameter {key!r}.{suggest(key, KEYS)}")
    return parent, path


def require_meant(key: str, known: object, changes: Mapping[str, Any]) -> None:
    """One value can add an item to the `known`. A slip in a name must not, for it would add a train that is free."""
    parent, path = _key_path(key)
    if len(path) < 2 or not isinstance(known, Mapping) or (name := path[0]) in known or f"{parent}.{name}" in changes:
        return
    if parent == "trains":
        is_slip, whole = not any(f"trains.{name}.{cost}" in changes for cost in _COSTS), "{seats=200, cost_per_km=9}"
    elif parent == "periods":
        is_slip, whole = f"periods.{name}.hours" not in changes, '{hours="07:00-10:00"}'
    else:
        is_slip, whole = bool(get_close_matches(name.casefold(), map(str.casefold, known), cutoff=0.8)), "{}"
    if is_slip:
        hint = suggest(name, known) or f" There are {', '.join(known) or 'none'}."
        raise InputError(f"Unknown {ITEM_NOUNS[parent]} {name!r}.{hint} To add one, set {parent}.{name}={whole}.")


def table_keys(item_class: type[Item]) -> list[str]:
    """The keys of a table such as `[trains.NAME]`."""
    return [key.name for key in fields(item_class) if key.name != "name"]


def _item_table(item: Item) -> dict[str, Any]:
    table = {}
    for key in fields(type(item))[1:]:
        value = getattr(item, key.name)
        if key.name in _ALWAYS_IN_A_TABLE or value != key.default:
            table[key.name] = list(value) if isinstance(value, tuple) else value
    return table


def with_value(table: Any, path: list[str], value: Any) -> Any:
    """A copy of nested tables with the value at this path. A table there keeps the keys that the value lacks."""
    if not path:
        return value
    known = dict(table) if isinstance(table, Mapping) else {}
    old = known.get(path[0])
    if len(path) == 1 and isinstance(old, Mapping) and isinstance(value, Mapping):
        value = {**old, **value}
    return known | {path[0]: with_value(old, path[1:], value)}


def _items(parent: str, tables: object) -> tuple[Item, ...]:
    if not isinstance(tables, Mapping):
        raise InputError(f"{parent} must be a table of {ITEM_NOUNS[parent]}s, each written as [{parent}.NAME].")
    return tuple(_item(parent, name, table) for name, table in tables.items())


def _item(parent: str, name: str, table: object) -> Item:
    item_class = ITEM_CLASSES[parent]
    keys = table_keys(item_class)
    if isinstance(table, Mapping) and (stray := [key for key in table if key in KEYS and key not in keys]):
        raise InputError(f"{stray[0]} is no key of [{parent}.{name}]. It is a parameter, and belongs above that table.")
    table = require_table(f"{parent}.{name}", table, keys)
    if missing := [key.name for key in fields(item_class)[1:] if key.default is NOTHING and key.name not in table]:
        raise InputError(f"{parent}.{name} lacks {', '.join(missing)}.")
    return item_class(name, **table)


_PAPERS = Parameters()
