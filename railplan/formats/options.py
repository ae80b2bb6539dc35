"""What a user can tell a reader."""

import datetime
from collections.abc import Mapping, Sequence
from os import PathLike
from typing import Any

from attrs import field, fields_dict, frozen

from railplan.core.errors import InputError, suggest

DECIMAL_MARKS = {"point": ".", "comma": ",", ".": ".", ",": ","}


@frozen(kw_only=True)
class ReadOptions:
    """The keywords of `load`. Each has a flag of the same name, and a reader ignores those that are not for it."""

    parameters: Mapping[str, Any] = field(factory=dict)  # changes, as for `Parameters.updated`
    encoding: str | None = None  # of files that are not in Unicode
    decimal: str | None = None  # "point" or "comma", for tables that do not show which
    demand: str | PathLike[str] | None = None  # a table to use in place of the source's demand
    sheet: str | None = None  # the workbook's sheet that holds the demand
    codes: str | PathLike[str] | Mapping[Any, Any] | None = None  # the station for each code in the demand
    origins: str | None = None  # "rows" or "columns", for a matrix whose titles do not tell
    mirror: bool = True  # whether demand that is listed in one direction only stands for both
    two_way: bool = False  # make one-way links two-way, and take the mean where two directions differ
    date: str | datetime.date | None = None  # GTFS: the service day
    routes: Sequence[str] = ()  # GTFS: the ids or names of the routes to read
    express_links: bool = False  # GTFS: a train that skips stations has a track of its own
    window: str | None = None  # the part of the day whose trains and trips are read, such as "07:00-09:00"
    merge_stops: bool = True  # GTFS: whether stops are merged by name, distance and transfers.txt

    def __attrs_post_init__(self) -> None:
        if self.decimal not in (None, *DECIMAL_MARKS):
            raise InputError(f'decimal must be "point" or "comma", not {self.decimal!r}.')
        if self.origins not in (None, "rows", "columns"):
            raise InputError(f'origins must be "rows" or "columns", not {self.origins!r}.')
        try:
            "".encode(self.encoding or "utf-8")
        except (LookupError, ValueError):
            raise InputError(f"Unknown encoding {self.encoding!r}. Examples are cp1252 and gb18030.") from None

    @classmethod
    def of(cls, keywords: Mapping[str, Any]) -> "ReadOptions":
        for key in keywords:
            if key not in fields_dict(cls):
                raise InputError(f"Unknown option {key!r}.{suggest(key, fields_dict(cls))}")
        return cls(**{key: value for key, value in keywords.items() if value is not None})
