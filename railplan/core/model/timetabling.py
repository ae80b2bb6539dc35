"""The parameters that only a timetable needs."""

from typing import Any

from attrs import asdict, fields_dict, frozen

from railplan.core.errors import InputError
from railplan.core.model.arrays import TICKS_PER_MINUTE, ticks
from railplan.core.model.checks import require_number, require_table

_ABOVE_ZERO = ("cycle_min", "step_min", "headway_min")


@frozen(kw_only=True)
class TimetableParameters:
    """The keys of `[timetable]`. A line plan's own figures depend on none of them."""

    cycle_min: float = 120  # the timetable repeats after this time, or sooner if all its lines do
    step_min: float = 1  # every time is a multiple of this
    headway_min: float = 3  # between two trains on one track
    crossing_min: float = 1  # on single track, from one train's leaving a section to the opposing train's entering it
    change_min: float = 3  # the least time for a connection
    max_hold_min: float = 5  # how much longer than its least stay a train may stand at a station with a loop
    symmetric: bool = False  # whether each line's two directions mirror each other about minute 0

    def __attrs_post_init__(self) -> None:
        for key, value in asdict(self).items():
            if key != "symmetric":
                require_number(f"timetable.{key}", value, positive=key in _ABOVE_ZERO)
            if key in _ABOVE_ZERO and not ticks(value):
                raise InputError(f"timetable.{key} must be at least {1 / TICKS_PER_MINUTE:g}, not {value!r}.")
        if not isinstance(self.symmetric, bool):
            raise InputError(f"timetable.symmetric must be true or false, not {self.symmetric!r}.")

    @classmethod
    def of(cls, table: object) -> "TimetableParameters":
        return cls(**require_table("timetable", table, fields_dict(cls)))

    def to_table(self) -> dict[str, Any]:
        """The keys that differ from their defaults."""
        return asdict(self, filter=lambda key, value: value != key.default)
