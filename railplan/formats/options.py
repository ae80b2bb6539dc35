"""What a user can tell a reader."""

import csv
import datetime
from collections.abc import Mapping, Sequence
from os import PathLike
from typing import Any

from attrs import field, fields_dict, frozen

from railplan.core.errors import InputError, suggest
from railplan.core.model.checks import is_count

DECIMAL_MARKS = {"point": ".", "comma": ",", ".": ".", ",": ","}


def as_list(texts: str | Sequence[str]) -> Sequence[str]:
    return [texts] if isinstance(texts, str) else texts


@frozen(kw_only=True)
class ReadOptions:
    """The keywords of `load`. Each has a flag of the same name, and a reader ignores those that are not for it."""

    parameters: Mapping[str, Any] = field(factory=dict)  # changes, as for `Parameters.updated`
    encoding: str | None = None  # of files that are not in Unicode
    decimal: str | None = None  # "point" or "comma", for tables that do not show which
    demand: str | PathLike[str] | None = None  # a table to use in place of the source's demand
    sheet: str | None = None  # the workbook's sheet that holds the demand
    codes: str | PathLike[str] | Mapping[Any, Any] | None = None  # the station for each code in the demand
    columns: str | Sequence[str | int] = ()  # of a list: origin, destination, passengers and perhaps the time of day
    where: str | Sequence[str] | Mapping[str, Any] = ()  # the rows of a list to read, such as "day=Weekday"
    days: str | None = None  # "mean" or "sum", for a list that has several days
    origins: str | None = None  # "rows" or "columns", for a matrix whose titles do not tell
    mirror: bool = True  # whether demand that is listed in one direction only stands for both
    two_way: bool = False  # make one-way links two-way, and take the mean where two directions differ
    date: str | datetime.date | None = None  # GTFS: the service day
    routes: Sequence[str] = ()  # GTFS: the ids or names of the routes to read
    express_links: bool = False  # GTFS: a train that skips stations has a track of its own
    window: str | None = None  # the part of the day whose trains and trips are read, such as "07:00-09:00"
    merge_stops: bool = True  # GTFS: whether stops are merged by name, distance and transfers.txt
    merge: str | Sequence[str] = ()  # GTFS: stops that are one station, such as "Market=Market Square"
    fold: bool = False  # GTFS: give the trains of rare stop patterns to the nearest main ones
    fold_below: int | None = None  # GTFS: the same, where a pattern is rare below so many trains each way
    intervals: Sequence[float] = ()  # GTFS: the same, and round the lines to these headways in minutes

    def __attrs_post_init__(self) -> None:
        if self.decimal not in (None, *DECIMAL_MARKS):
            raise InputError(f'decimal must be "point" or "comma", not {self.decimal!r}.')
        if self.origins not in (None, "rows", "columns"):
            raise InputError(f'origins must be "rows" or "columns", not {self.origins!r}.')
        if self.days not in (None, "mean", "sum"):
            raise InputError(f'days must be "mean" or "sum", not {self.days!r}.')
        if len(self.column_names) not in (0, 3, 4) or not all(self.column_names):
            raise InputError(
                "--columns takes the origin, the destination, the passengers and perhaps the hour or period, as in "
                f"--columns 3,4,5. It has {self.columns!r}. Put a title with a comma in double quotes."
            )
        if not all(column for column, _ in self.conditions):
            raise InputError(f"--where takes COLUMN=VALUE, as in --where day=Weekday, and not {self.where!r}.")
        if self.fold_below is not None and not is_count(self.fold_below):
            raise InputError(f"fold_below must be a whole number from 1, not {self.fold_below!r}.")
        try:
            "".encode(self.encoding or "utf-8")
        except (LookupError, ValueError):
            raise InputError(f"Unknown encoding {self.encoding!r}. Examples are cp1252 and gb18030.") from None

    @property
    def column_names(self) -> list[str]:
        names = next(csv.reader([self.columns], skipinitialspace=True)) if isinstance(self.columns, str) else None
        return [str(name).strip() for name in (self.columns if names is None else names)]

    @property
    def conditions(self) -> list[tuple[str, str]]:
        """Each column of `where` with one of its values. The column is empty where the text has no `=`."""
        if isinstance(self.where, Mapping):
            lists = ((key, own if isinstance(own, list | tuple) else [own]) for key, own in self.where.items())
            return [(str(key), str(value)) for key, values in lists for value in values]
        parts = (str(text).partition("=") for text in as_list(self.where))
        return [(column.strip() if mark else "", value.strip()) for column, mark, value in parts]

    @property
    def folds(self) -> bool:
        return bool(self.fold or self.fold_below or self.intervals)

    @classmethod
    def of(cls, keywords: Mapping[str, Any]) -> "ReadOptions":
        for key in keywords:
            if key not in fields_dict(cls):
                raise InputError(f"Unknown option {key!r}.{suggest(key, fields_dict(cls))}")
        return cls(**{key: value for key, value in keywords.items() if value is not None})
