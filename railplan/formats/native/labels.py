"""The labels that a table of demand gives its stations: ids, names, or codes that another table explains."""

from collections.abc import Iterator, Mapping, Sequence
from difflib import SequenceMatcher
from pathlib import Path

import numpy as np

from railplan.core.errors import InputError
from railplan.core.model.instance import Station
from railplan.formats.directory import folded
from railplan.formats.draft import Draft
from railplan.formats.findings import quoted, some
from railplan.formats.tables.columns import ID, NAME, normal
from railplan.formats.tables.files import read_sheet
from railplan.formats.tables.sheet import Row, Sheet, cell_of, is_error

_LEFT_OUT = "-"  # in a table of codes, in place of a station
_FEW = 2  # so many unknown labels are taken for slips, and more for a system of codes
_MOST_GUESSES = 100
_ADVICE = "A table with the columns code and station, given with --codes FILE, says which station each one is."


def _code_columns(sheet: Sheet, draft: Draft) -> tuple[int, int, list[Row]]:
    """The places of the codes and of their stations, and the rows below the header."""
    rows = [row for row in sheet.rows if len(row.cells) > 1]
    if not rows:
        raise InputError(f"{sheet.label} needs two columns: a code, and the id or name of its station.")
    places = range(max(len(row.cells) for row in rows))
    known = [sum(len(draft.directory.matches(row.cell(place))) == 1 for row in rows) for place in places]
    titles = [rows[0].cell(place) for place in places]
    has_header = not any(map(draft.directory.matches, titles)) and any(
        "code" in normal(title) or ID.match(title) or NAME.match(title) for title in titles
    )
    titled = [place for place in places if has_header and normal(titles[place]) == "code"]
    station = max((place for place in places if place not in titled[:1]), key=lambda place: (known[place], place))
    code = titled[0] if titled else next(place for place in places if place != station)
    return code, station, [row for row in sheet.rows if row.number >= rows[0].number + has_header]


def _read_codes(draft: Draft) -> dict[str, tuple[str, str]]:
    """For each code, its station as written and the place where that is."""
    source = draft.options.codes
    if source is None:
        return {}
    if isinstance(source, Mapping):
        return {folded(cell_of(code)): (cell_of(station), "codes") for code, station in source.items()}
    sheet = read_sheet(Path(source), "codes", draft.options.encoding, draft.findings)
    code_place, station_place, rows = _code_columns(sheet, draft)
    codes: dict[str, tuple[str, str]] = {}
    for row in rows:
        if code := row.cell(code_place):
            earlier, place = codes.setdefault(folded(code), (row.cell(station_place), sheet.place(row)))
            if earlier != row.cell(station_place):
                draft.findings.problem(
                    f"{sheet.place(row)}: the code {quoted(code)} is {quoted(row.cell(station_place))} here and "
                    f"{quoted(earlier)} in {place.rpartition(', ')[2]}."
                )
    return codes


def _likeness(label: str, name: str) -> float:
    """From 0 to 1: how well the label would do as a spelling or an abbreviation of the name."""
    short, long = normal(label), normal(name)
    if not short or not long:
        return 0.0
    if short == long:
        return 1.0
    if short == "".join(normal(word)[:1] for word in name.replace("/", " ").replace("-", " ").split()):
        return 0.9
    if long.startswith(short) or (len(long) > 3 and short.startswith(long)):
        return 0.8
    if len(short) > 4:
        ratio = SequenceMatcher(None, short[:60], long[:60]).ratio() if 0.5 < len(short) / len(long) < 2 else 0
        return 0.75 * ratio if ratio >= 0.7 or short in long else 0.0
    letters = iter(long)
    return 0.5 if short[0] == long[0] and all(letter in letters for letter in short) else 0.0


def _guesses(labels: Sequence[str], stations: Sequence[Station]) -> Iterator[str]:
    """Pairs of a label and a station, each of which is more like the other than like anything else."""
    labels = labels[:_MOST_GUESSES]
    scores = np.array([[max(_likeness(one, s.label), _likeness(one, s.id)) for s in stations] for one in labels])
    for row, place in np.argwhere(scores > 0):
        best = scores[row, place]
        if (scores[row] >= best).sum() == 1 and (scores[:, place] >= best).sum() == 1:
            yield f"{quoted(labels[row])} = {quoted(stations[place].label)}"


class Labels:
    """Finds the stations of one table. A label that is no station is a problem only if it has trips."""

    def __init__(self, sheet: Sheet, draft: Draft) -> None:
        self._sheet, self._draft, self._codes = sheet, draft, _read_codes(draft)
        self._stations: dict[str, int | None] = {}
        self._unknown: dict[str, list[int]] = {}  # with the rows that give them trips
        self._left_out = 0.0

    def _meaning(self, label: str) -> str:
        return self._codes.get(folded(label), (label,))[0] if self._codes else label

    def is_known(self, label: str) -> bool:
        """Whether it names a station, or is among the codes."""
        return bool(self._draft.directory.matches(label)) or folded(label) in self._codes

    def is_code(self, label: str) -> bool:
        return folded(label) in self._codes

    def look_up(self, text: str) -> int | None:
        """A code counts before an id or a name that is spelt the same."""
        found = self._draft.directory.matches(self._meaning(text))
        return found[0] if len(found) == 1 else None

    def station(self, label: str) -> int | None:
        """The same for a text that the table does use as a label."""
        if label not in self._stations:
            self._stations[label] = self.look_up(label)
        return self._stations[label]

    def lose(self, labels: Sequence[str], rows: Sequence[int], passengers: float) -> None:
        """Note trips between two labels, in these rows, of which at least one is no station."""
        unknown = [(label, row) for label, row in zip(labels, rows, strict=True) if self.station(label) is None]
        if any(self.is_code(label) and self._meaning(label) == _LEFT_OUT for label, _ in unknown):
            self._left_out += passengers
            return
        for label, row in unknown:
            seen = self._unknown.setdefault(label, [])
            if row not in seen[-1:]:
                seen.append(row)

    def _tell_each(self, labels: Sequence[str]) -> None:
        draft, source = self._draft, self._sheet.label
        for label in labels:
            if not self.is_code(label):
                for row in self._unknown[label]:
                    draft.station(label, source, row)
                continue
            station, place = self._codes[folded(label)]
            with draft.findings.collecting(f"{place}: the code {quoted(label)} has trips"):
                draft.directory.index(station)

    def _tell_together(self, labels: Sequence[str]) -> None:
        used = set(self._stations.values())
        free = [station for index, station in enumerate(self._draft.directory.stations) if index not in used]
        guesses = ", ".join(_guesses(labels, free))
        self._draft.findings.problem(
            f"{self._sheet.label}, row {min(self._unknown[label][0] for label in labels)}: "
            f"{len(labels):,} labels of its trips match no station: {some(map(quoted, labels), 8)}. {_ADVICE}"
            + (f" These are guesses by name, to be checked: {guesses}." if guesses else "")
        )

    def finish(self) -> None:
        """Tell of the labels that were no stations."""
        findings, source = self._draft.findings, self._sheet.label
        strange = [label for label in self._unknown if label and not self.is_known(label) and not is_error(label)]
        none_known = all(station is None for station in self._stations.values())
        together = strange if len(strange) > (1 if none_known else _FEW) else []
        if together:
            self._tell_together(together)
        self._tell_each([label for label in self._unknown if label not in together])
        dropped = [label for label in self._stations if self.is_code(label) and self._meaning(label) == _LEFT_OUT]
        if self._left_out:
            names = some(map(quoted, dropped))
            findings.notice(f"{source}: {self._left_out:,.10g} trips of {names} were left out, as the codes ask.")
        explained = {*self._unknown, *dropped, ""}
        if idle := [label for label, station in self._stations.items() if station is None and label not in explained]:
            findings.notice(f"{source}: skipped, as they are no stations and have no trips: {some(map(quoted, idle))}.")
