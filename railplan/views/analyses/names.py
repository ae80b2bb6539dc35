"""What stations are called in tables and on maps."""

import textwrap
from collections import Counter
from collections.abc import Iterable
from functools import lru_cache

from railplan.core.model.instance import Instance
from railplan.formats.findings import some

LONG_NAME = 24  # characters


@lru_cache(maxsize=2)
def station_names(instance: Instance) -> list[str]:
    """A long name loses what follows its first comma, unless that tells two apart. Equal names gain their ids."""
    labels = [station.label for station in instance.stations]
    heads = [label.partition(", ")[0] or label if len(label) > LONG_NAME else label for label in labels]
    head_uses, label_uses = Counter(heads), Counter(labels)
    return [
        head if head_uses[head] == 1 else label if label_uses[label] == 1 else f"{label} ({station.id})"
        for head, label, station in zip(heads, labels, instance.stations, strict=True)
    ]


def path_name(stops: Iterable[int], instance: Instance) -> str:
    names = station_names(instance)
    return " – ".join(names[stop] for stop in stops)


def listed_stations(stops: Iterable[int], instance: Instance) -> str:
    """The first few by name, and the number of the others."""
    names = [station_names(instance)[stop] for stop in stops]
    return some(names, 5 if len(names) == 5 else 4)  # a fifth name is as short as "and 1 more"


def station_index(name: str, instance: Instance) -> int:
    """The station with this id, this name, or this name as the tables print it."""
    names = station_names(instance)
    given = any(name in (station.id, station.name) for station in instance.stations)
    return names.index(name) if name in names and not given else instance.index(name)


def label_forms(label: str) -> list[list[str]]:
    """The ways to set a label, each as its rows: on one, and on two where it has the words."""
    if len(label) <= 10:
        return [[label]]
    for width in range(len(label) // 2, len(label)):
        if len(rows := textwrap.wrap(label, width, break_long_words=False)) == 2:
            return [[label], rows]
    return [[label]]
