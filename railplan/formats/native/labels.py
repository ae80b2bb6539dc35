"""The labels that a table of demand gives its stations: ids, names, or codes that another table explains."""

from collections import defaultdict
from collections.abc import Sequence

from railplan.formats.directory import folded
from railplan.formats.draft import Draft
from railplan.formats.findings import Code, counted, quoted, some
from railplan.formats.native.codes import LEFT_OUT, guesses, read_codes
from railplan.formats.spelling import spelling
from railplan.formats.tables.sheet import Sheet, is_error

_FEW = 2  # so many unknown labels are taken for slips, and more for a system of codes
_MOST_GUESSES = 1000
_ADVICE = "A table with the columns code and station, given with --codes FILE, says which station each one is."
_GUESSED, _UNKNOWN = "a guess: check it", f"fill in a station, or {LEFT_OUT} to leave its trips out"


class Labels:
    """Finds the stations of one table. A label that is no station is a problem only if it has trips."""

    def __init__(self, sheet: Sheet, draft: Draft) -> None:
        self._sheet, self._draft, self._codes = sheet, draft, read_codes(draft)
        self._stations: dict[str, int | None] = {}
        self._unknown: dict[str, list[int]] = {}  # with the rows that give them trips
        self._left_out = 0.0
        self._spelt: defaultdict[str, set[int]] = defaultdict(set)
        for name, index in draft.directory.names():
            self._spelt[spelling(name)].add(index)
        self._spelt.pop("", None)

    def _meaning(self, label: str) -> str:
        return self._codes[folded(label)].station if self._codes and self.is_code(label) else label

    def _matches(self, text: str) -> Sequence[int]:
        """As it is written, or with other abbreviations, or as `NS1/EW24` joins the codes of an interchange."""
        if found := self._draft.directory.matches(text) or list(self._spelt.get(spelling(text), ())):
            return found
        parts = {tuple(self._draft.directory.matches(part)) for part in text.split("/")}
        return parts.pop() if len(parts) == 1 else ()

    def is_known(self, label: str) -> bool:
        """Whether it names a station, or is among the codes."""
        return bool(self._matches(label)) or self.is_code(label)

    def is_code(self, label: str) -> bool:
        return folded(label) in self._codes

    def look_up(self, text: str) -> int | None:
        """A code counts before an id or a name that is spelt the same."""
        meaning = self._meaning(text)
        return found[0] if meaning != LEFT_OUT and len(found := self._matches(meaning)) == 1 else None

    def station(self, label: str) -> int | None:
        """The same for a text that the table does use as a label."""
        if label not in self._stations:
            self._stations[label] = self.look_up(label)
        return self._stations[label]

    def lose(self, labels: Sequence[str], rows: Sequence[int], passengers: float) -> None:
        """Note trips between two labels, in these rows, of which at least one is no station."""
        unknown = [(label, row) for label, row in zip(labels, rows, strict=True) if self.station(label) is None]
        if any(self.is_code(label) and self._meaning(label) == LEFT_OUT for label, _ in unknown):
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
            _, station, place = self._codes[folded(label)]
            with draft.findings.collecting(f"{place}: the code {quoted(label)} has trips"):
                draft.directory.index(station)

    def _guessed(self, labels: Sequence[str]) -> dict[str, str]:
        """Among the stations that the table does not name otherwise. They are also offered as a table of codes."""
        directory, used = self._draft.directory, set(self._stations.values())
        free = [station for index, station in enumerate(directory.stations) if index not in used]
        found = {
            label: station.label if len(directory.matches(station.label)) == 1 else station.id
            for label, station in guesses(labels[:_MOST_GUESSES], free).items()
        }
        new = [Code(label, found.get(label, ""), _GUESSED if label in found else _UNKNOWN) for label in labels]
        offered = self._draft.findings.codes
        offered |= {code.code: code for code in sorted(new, key=lambda code: bool(code.station))}
        offered |= {code.code: code._replace(note="") for code in self._codes.values()}
        return found

    def _tell_together(self, labels: Sequence[str], guessed: dict[str, str]) -> None:
        pairs = some((f"{quoted(label)} = {quoted(station)}" for label, station in guessed.items()), 8)
        self._draft.findings.problem(
            f"{self._sheet.label}, row {min(self._unknown[label][0] for label in labels)}: "
            f"{len(labels):,} labels of its trips match no station: {some(map(quoted, labels), 8)}. {_ADVICE}"
            + (f" These are guesses by name, to be checked: {pairs}." if pairs else "")
        )

    def _tell_loose_matches(self) -> None:
        """A table that goes by a feed's stop codes is misread where one of those is another station's id."""
        directory, findings, source = self._draft.directory, self._draft.findings, self._sheet.label
        found = {label: own for label, own in self._stations.items() if own is not None and not self.is_code(label)}
        if loose := [label for label in found if not directory.matches(label)]:
            pairs = (f"{quoted(label)} = {quoted(directory.stations[found[label]].label)}" for label in loose)
            findings.notice(
                f"{source}: matched {counted(len(loose), 'name')} that the network writes otherwise: {some(pairs, 50)}."
            )
        both = [label for label in found if label in directory.ids and directory.called(label) - {found[label]}]
        if both and any(directory.called(label) and label not in directory.ids for label in found):
            findings.problem(
                f"{source}: {some(map(quoted, both))} could be one station's id or another's code. {_ADVICE}"
            )

    def finish(self) -> None:
        """Tell of the labels that were no stations, or not plainly."""
        findings, source = self._draft.findings, self._sheet.label
        strange = [label for label in self._unknown if label and not self.is_code(label) and not is_error(label)]
        unmatched = [label for label in strange if not self._draft.directory.matches(label)]
        none_known = all(station is None for station in self._stations.values())
        together = unmatched if len(unmatched) > (1 if none_known else _FEW) else []
        guessed = self._guessed(strange) if together or (strange and self._draft.options.demand) else {}
        if together:
            self._tell_together(together, guessed)
        self._tell_each([label for label in self._unknown if label not in together])
        self._tell_loose_matches()
        dropped = [label for label in self._stations if self.is_code(label) and self._meaning(label) == LEFT_OUT]
        if self._left_out:
            names = some(map(quoted, dropped))
            findings.notice(f"{source}: {self._left_out:,.10g} trips of {names} were left out, as the codes ask.")
        explained = {*self._unknown, *dropped, ""}
        if idle := [label for label, station in self._stations.items() if station is None and label not in explained]:
            findings.notice(f"{source}: skipped, as they are no stations and have no trips: {some(map(quoted, idle))}.")
