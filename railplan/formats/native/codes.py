"""The table of codes, which says what station each label of the demand is: reading one, and guessing one."""

from collections.abc import Mapping, Sequence
from difflib import SequenceMatcher
from itertools import count
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from railplan.core.errors import InputError
from railplan.core.model.instance import Station
from railplan.formats.directory import folded
from railplan.formats.draft import Draft
from railplan.formats.findings import Code, quoted
from railplan.formats.spelling import plain_words
from railplan.formats.spreadsheet import write_csv
from railplan.formats.tables.columns import ID, NAME, normal
from railplan.formats.tables.files import read_sheet
from railplan.formats.tables.sheet import Row, Sheet, cell_of

LEFT_OUT = "-"  # in place of a station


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
    station = max(
        (place for place in places if place not in titled[:1]),
        key=lambda place: (known[place], normal(titles[place]) == "station", place),
    )
    code = titled[0] if titled else next(place for place in places if place != station)
    return code, station, [row for row in sheet.rows if row.number >= rows[0].number + has_header]


def read_codes(draft: Draft) -> dict[str, Code]:
    """By the folded code. The `note` is the place where it was given."""
    source = draft.options.codes
    if source is None:
        return {}
    if isinstance(source, Mapping):
        return {folded(cell_of(code)): Code(cell_of(code), cell_of(own), "codes") for code, own in source.items()}
    sheet = read_sheet(Path(source), "codes", draft.options.encoding, draft.findings)
    code_place, station_place, rows = _code_columns(sheet, draft)
    codes: dict[str, Code] = {}
    for row in rows:
        if code := row.cell(code_place):
            earlier = codes.setdefault(folded(code), Code(code, row.cell(station_place), sheet.place(row)))
            if earlier.station != row.cell(station_place):
                draft.findings.problem(
                    f"{sheet.place(row)}: the code {quoted(code)} is {quoted(row.cell(station_place))} here and "
                    f"{quoted(earlier.station)} in {earlier.note.rpartition(', ')[2]}."
                )
    return codes


def _likeness(label: str, name: str) -> float:
    """From 0 to 1: how well the label would do as a spelling, an abbreviation or a part of the name."""
    short, long, ours, theirs = normal(label), normal(name), set(plain_words(label)), set(plain_words(name))
    if not short or not long or (short[0] != long[0] and not ours & theirs):
        return 0.0
    if short == long:
        return 1.0
    if short == "".join(normal(word)[:1] for word in name.replace("/", " ").replace("-", " ").split()):
        return 0.9
    if ours and theirs and (ours <= theirs or theirs <= ours):
        return 0.8 + 0.09 * len(ours & theirs) / len(ours | theirs)
    if long.startswith(short) or (len(long) > 3 and short.startswith(long)):
        return 0.8
    if plain_words(label)[:2] == plain_words(name)[:2]:
        return 0.78
    if any(len(word) > 3 and word in theirs for word in plain_words(label)[:1]):  # which says more than `Town Center`
        return 0.76
    if len(short) > 4:
        ratio = SequenceMatcher(None, short[:60], long[:60]).ratio() if 0.5 < len(short) / len(long) < 2 else 0
        return 0.75 * ratio if ratio >= 0.7 or short in long else 0.0
    letters = iter(long)
    return 0.5 if short[0] == long[0] and all(letter in letters for letter in short) else 0.0


def guesses(labels: Sequence[str], stations: Sequence[Station]) -> dict[str, Station]:
    """For each label, a station that is more like it than like any other label, and the other way round."""
    scores = np.array([[max(_likeness(one, s.label), _likeness(one, s.id)) for s in stations] for one in labels])
    return {
        labels[row]: stations[place]
        for row, place in np.argwhere(scores > 0)
        if (scores[row] >= scores[row, place]).sum() == 1 == (scores[:, place] >= scores[row, place]).sum()
    }


def write_codes(codes: Sequence[Code], folder: Path) -> Path:
    """To `codes.csv`, or else to `codes-2.csv` and so on. A file that is there already is never changed."""
    with TemporaryDirectory() as private:
        write_csv(Path(private, "codes"), Code._fields, codes)
        data = Path(private, "codes").read_bytes()
    paths = (folder / f"codes{f'-{number}' if number > 1 else ''}.csv" for number in count(1))
    path = next(path for path in paths if not path.exists() or (path.is_file() and path.read_bytes() == data))
    if not path.exists():
        with path.open("xb") as file:
            file.write(data)
    return path
