"""Splits a line as people type it, such as `IC1: Aachen - (Bonn) - Celle (express, 2 double)`."""

import csv
import io
import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from difflib import get_close_matches

from railplan.core.errors import InputError, suggest
from railplan.core.model.parameters import trains_at
from railplan.formats.directory import Directory, folded
from railplan.formats.findings import quoted
from railplan.formats.plans.lines import Lines
from railplan.formats.spreadsheet import guard, unguard
from railplan.formats.tables.sheet import tidy

_SEPARATORS = (r"\s*(?:<->|-+>|=>|>|→|↔)\s*", r"\s+[-–—]+\s+", r"\s*[，、]\s*", r"\s+/\s+", r"\s*[-–—]+\s*", r"\s+")
_LONGEST_NAME = 8  # pieces
_NO_TRAINS = ("-", "–", "—", "none", "no trains")
_NUMBER = r"\d{1,4}(?:[.,]\d{1,3})?"
_HOW_OFTEN = re.compile(
    rf"(?:every\s+)?(?P<minutes>{_NUMBER})\s*min(?:ute)?s?\b|every\s+(?:(?P<hours>{_NUMBER})\s*)?h(?:ours?)?\b"
    rf"|(?P<trains>{_NUMBER})\s*(?:tph|/\s*h(?:our)?|(?:per|an)\s+hour)\b|(?<![\w-])(?<!half )hourly\b",
    re.IGNORECASE | re.ASCII,
)


def _unbracketed(text: str) -> str | None:
    return text[1:-1].strip() if text[:1] + text[-1:] in ("()", "[]") else None


def passed_station(text: str, directory: Directory) -> str | None:
    """What stands in brackets, which mark a station that the line passes. A name may have brackets of its own."""
    return None if directory.matches(text) else _unbracketed(text)


def is_station(text: str, directory: Directory) -> bool:
    """Whether the text names a station, as a call or as a pass."""
    return bool(directory.matches(passed_station(text, directory) or text))


def _joined(text: str, separator: str, directory: Directory) -> list[str]:
    """Split the text, but not inside a name such as Baden-Baden or Den Haag."""
    pieces = re.split(f"({separator})", text)
    names, start = [], 0
    while start < len(pieces):
        ends = range(min(start + 2 * _LONGEST_NAME - 1, len(pieces)), start, -2)
        end = next((end for end in ends if is_station("".join(pieces[start:end]), directory)), start + 1)
        names.append("".join(pieces[start:end]))
        start = end + 1
    return names


def _splits(text: str, directory: Directory) -> Iterator[list[str]]:
    for delimiter in "\t;,|":
        with suppress(csv.Error):
            cells = [
                unguard(tidy(cell)) for cell in next(csv.reader([text], delimiter=delimiter, skipinitialspace=True))
            ]
            yield list(filter(None, cells))
    for separator in _SEPARATORS:
        yield list(filter(None, _joined(text, separator, directory)))


def split_stations(text: str, directory: Directory) -> list[str]:
    """The stations in the text, by the separator under which the most are known and the fewest are not."""
    best, best_merit = [text], (0, 0)
    for names in _splits(text, directory) if text else ():
        known = sum(is_station(name, directory) for name in names)
        if known == len(names) > 1:
            return names
        if (merit := (known, known - len(names))) > best_merit:
            best, best_merit = names, merit
    return best


def join_stations(ids: Sequence[str]) -> str:
    """Stations in one cell, so that `split_stations` finds them again whatever their names."""
    if len(ids) < 2:
        return "".join(ids)
    cell = io.StringIO()
    csv.writer(cell, delimiter=";").writerow(map(guard, ids))
    return cell.getvalue().removesuffix("\r\n")


def could_be_station(text: str, directory: Directory) -> bool:
    """Whether the text is a station or a slip for one, and so no title or id."""
    labels = [folded(label) for station in directory.stations for label in (station.id, station.label)]
    return bool(directory.matches(text) or get_close_matches(folded(text)[:100], labels, 1, 0.75))


def parse_trains(text: str, types: Sequence[str]) -> dict[str, int]:
    """From `2 double + 1 single` or `double=2, single=1`; or from `3`, where there is one type."""
    trains: dict[str, int] = {}
    for part in filter(None, map(str.strip, re.split(r"[,;+]", text))):
        if match := re.fullmatch(r"(\d{1,9})\s*(?:[x×*]\s+|[×*])?(.*)", part, re.ASCII):
            count, name = match[1], match[2]
        elif match := re.fullmatch(r"(.+?)\s*[=:]\s*(\d{1,9})", part, re.ASCII):
            name, count = match[1], match[2]
        else:
            raise InputError(f"{quoted(part)} is not a number of trains. Write it as in '2 {types[0]}'.")
        if not name and len(types) > 1:
            raise InputError(f"{count} trains of which type? Write it as in '{count} {types[0]}'.")
        known = [kind for kind in types if not name or folded(kind) in (folded(name), folded(name).removesuffix("s"))]
        if not known:
            raise InputError(f"unknown train type {quoted(name)}.{suggest(name, types)}")
        trains[known[0]] = trains.get(known[0], 0) + int(count)
    return trains


def split_service(text: str, services: Collection[str]) -> tuple[str | None, str]:
    """The service and the trains in a text such as `express, 2 double`."""
    named, trains = [], []
    for part in map(str.strip, re.split(r"[,;+]", text)):
        name = re.sub(r"(?i)^service\s*[=:]\s*", "", part)
        if name != part or folded(name) in map(folded, services):
            named.append(name)
        elif part and len(services) > 1 and not re.search(r"\d", part):
            hint = suggest(part, services) or f" The services are {', '.join(services)}."
            raise InputError(f"{quoted(part)} is neither a service nor a number of trains.{hint}")
        else:
            trains.append(part)
    if len(named) > 1:
        raise InputError(f"a line has one service, and this one has {' and '.join(map(quoted, named))}.")
    return next(iter(named), None), ",".join(trains)


def split_details(text: str, directory: Directory) -> tuple[str, str]:
    """The text before the brackets at its end, and the service and trains in them.

    A station's name may end in brackets too.
    """
    match = re.search(r"[(\[]([^()\[\]]*)[)\]]$", text)
    if match is None or directory.matches(split_stations(text, directory)[-1]):
        return text, ""
    before = text[: match.start()].rstrip()
    if re.match(r"\s*\d|[^=]+=|.*[,;]\s*\d", match[1]) or directory.matches(split_stations(before, directory)[-1]):
        return before, match[1]
    return text, ""


def split_id(text: str, directory: Directory) -> tuple[str | None, str]:
    """The id before a colon, and the rest. A station's id may hold colons too."""
    name, colon, rest = text.partition(":")
    if not colon or is_station(next((one for one in split_stations(text, directory) if colon in one), ""), directory):
        return None, text
    return name.strip() or None, rest.strip()


def spread(cells: list[str], directory: Directory) -> list[str]:
    """The stations of cells that have one each, or of one cell that has them all."""
    return split_stations(cells[0], directory) if len(cells) == 1 else cells


def trains_of(text: str, service: str | None, lines: Lines) -> dict[str, int]:
    """A bare number will do where the line's service has one type of train."""
    instance = lines.instance
    allowed = instance.services[lines.service(service or instance.parameters.services[0].name)].types
    return parse_trains(text, allowed if text.strip().isdigit() else [kind.name for kind in instance.parameters.trains])


def says_how_often(text: str) -> bool:
    """Only with "every", so that a type of train may be named "hourly"."""
    return text.casefold().lstrip().startswith("every ")


def trains_in_period(text: str, minutes: float, service: str | None, lines: Lines) -> dict[str, int]:
    """As `trains_of`; or from how often they run, as in `every 15 min double`, `double hourly` or `2/h double`."""
    if (text := " ".join(text.split())).casefold() in _NO_TRAINS:
        return {}
    match, types = _HOW_OFTEN.search(text), lines.instance.train_names
    kind = (text[: match.start()] + text[match.end() :]).strip(" ,;") if match else ""
    try:
        if not match:
            return trains_of(text, service, lines)
        number = float((match["minutes"] or match["hours"] or match["trains"] or "1").replace(",", "."))
        headway = number if match["minutes"] else 60 / number if match["trains"] and number else 60 * number
        if count := headway and trains_at(headway, minutes):
            return trains_of(f"{count} {kind}", service, lines)
    except InputError:
        raise InputError(
            f"{quoted(text)} does not say which trains run. Write 'every 30 min {types[0]}', or the period's number "
            f"of trains, as in '6 {types[0]}'. The types are {', '.join(types)}."
        ) from None
    raise InputError(
        f"a headway of {headway:g} min does not divide the period's {minutes:g} min. Change the period's hours, or "
        "give its number of trains."
    )


def add_typed(
    lines: Lines,
    place: str,
    name: str | None,
    stations: list[str],
    trains: dict[str, int],
    service: str | None,
    passes: Sequence[str] = (),
    periods: Mapping[str, Mapping[str, int]] | None = None,
) -> None:
    """Add a line whose stations may be in brackets, as passes."""
    marked = [passed_station(station, lines.directory) for station in stations]
    path = [passed or station for station, passed in zip(stations, marked, strict=True)]
    lines.add(path, trains or None, name, place, service, [*passes, *filter(None, marked)], periods=periods)
