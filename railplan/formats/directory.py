"""Finds stations by what people call them."""

import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Iterator

from railplan.core.errors import InputError, suggest
from railplan.core.model.instance import Station
from railplan.formats.findings import quoted, some
from railplan.formats.tables.sheet import is_error


def folded(text: str) -> str:
    """Without what programs change unasked: case, spacing, the form of accents, and `.0` after a whole number."""
    text = " ".join(unicodedata.normalize("NFKC", text).casefold().split())
    return text[:-2] if text.endswith(".0") and text[:-2].isdigit() else text


class Directory:
    """An id counts first, then a name, then either in another letter case or spacing, and then an alias."""

    def __init__(self, stations: Iterable[Station] = ()) -> None:
        self.stations: list[Station] = []
        self.ids: dict[str, int] = {}
        self._names: defaultdict[str, list[int]] = defaultdict(list)
        self._folded: defaultdict[str, list[int]] = defaultdict(list)
        self._aliases: defaultdict[str, set[int]] = defaultdict(set)
        self._faults: dict[str, str] = {}
        for station in stations:
            self.add(station)

    def add(self, station: Station) -> int:
        index = self.ids[station.id] = len(self.stations)
        self.stations.append(station)
        self._names[station.label].append(index)
        for key in {folded(station.id), folded(station.label)}:
            self._folded[key].append(index)
        return index

    def add_alias(self, text: str, index: int) -> None:
        self._aliases[folded(text)].add(index)

    def called(self, text: str) -> set[int]:
        """The stations that have this alias."""
        return self._aliases.get(folded(text), set())

    def names(self) -> Iterator[tuple[str, int]]:
        """Without ids and codes, which a name could match by chance."""
        yield from ((own.label, index) for index, own in enumerate(self.stations) if own.name or not own.id.isupper())
        yield from ((alias, index) for alias, own in self._aliases.items() if " " in alias for index in own)

    def matches(self, text: str) -> list[int]:
        if text in self.ids:
            return [self.ids[text]]
        return self._names.get(text) or self._folded.get(folded(text)) or sorted(self.called(text))

    def index(self, text: str) -> int:
        found = self.matches(text)
        if len(found) == 1:
            return found[0]
        if text not in self._faults:
            self._faults[text] = self._fault(text, found)
        raise InputError(self._faults[text])

    def _fault(self, text: str, found: list[int]) -> str:
        if not text:
            return "a station is missing."
        if is_error(text):
            return f"{quoted(text)} is a spreadsheet's error, and no station. Mend the cell's formula."
        if found:
            ids = some(quoted(self.stations[index].id) for index in found)
            return f"{quoted(text)} is ambiguous: {len(found)} stations have that name. Use one of their ids: {ids}."
        return f"unknown station {quoted(text)}.{suggest(text[:100], [*self.ids, *self._names])}"
