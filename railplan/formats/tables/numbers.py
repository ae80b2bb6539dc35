"""Reads numbers with either decimal mark and any thousands separator, and refuses to guess between them."""

import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache
from string import ascii_letters

from railplan.core.errors import InputError
from railplan.core.model.checks import LARGEST_NUMBER
from railplan.formats.findings import quoted
from railplan.formats.options import DECIMAL_MARKS
from railplan.formats.tables.sheet import Exact


def _grammar(mark: str, separator: str) -> re.Pattern[str]:
    grouped = "|".join(rf"[1-9]\d{{0,2}}(?:[{group}]\d{{3}})+" for group in (separator, " ", "'’"))
    lakhs = r"|[1-9]\d?(?:,\d\d)+,\d{3}" if separator == "," else ""
    return re.compile(rf"[+-]?(?:(?:\d+|{grouped}{lakhs})(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][+-]?\d+)?", re.ASCII)


_GRAMMARS = {".": _grammar(".", ","), ",": _grammar(",", ".")}


@lru_cache(maxsize=50_000)
def _readings(text: str) -> dict[str, float]:
    """The value under each decimal mark that gives one."""
    text = unicodedata.normalize("NFKC", text).replace("−", "-").removeprefix("'")
    return {
        mark: float(re.sub(rf"[^\d{mark}eE+-]", "", text).replace(mark, "."))
        for mark, grammar in _GRAMMARS.items()
        if grammar.fullmatch(text)
    }


class Numbers:
    """Reads the cells of one table. A number such as `12,5` settles what `1,234` means beside it."""

    def __init__(self, cells: Iterable[str], implied: str | None = None, chosen: str | None = None) -> None:
        marked = {
            cell.rstrip(ascii_letters).rstrip()
            for cell in cells
            if ("," in cell or "." in cell) and not isinstance(cell, Exact)
        }
        shown = {mark for cell in marked if len(found := _readings(cell)) == 1 for mark in found}
        self._mark = None if len(shown) > 1 else next(iter(shown), None)
        self._mark = self._mark or DECIMAL_MARKS.get(chosen or "")
        self._implied = None if shown else implied

    def signed(self, text: str, *, small: bool = False) -> float:
        """A `small` number is below a thousand, so that any mark in it is the decimal one."""
        if not text:
            raise InputError("is missing.")
        if isinstance(text, Exact) or (text.isascii() and text.isdigit()):
            value = float(text)
        else:
            value = self._choose(text, _readings(text), small)
        if not abs(value) <= LARGEST_NUMBER:
            raise InputError(f"is {quoted(text)}, and the limit is {LARGEST_NUMBER:g}.")
        return value

    def amount(self, text: str, *, positive: bool = False) -> float:
        value = self.signed(text)
        if value < 0:
            raise InputError(f"is {quoted(text)}, and must not be negative.")
        if positive and value == 0:
            raise InputError(f"is {quoted(text)}, and must be above 0.")
        return value

    def _choose(self, text: str, readings: dict[str, float], small: bool) -> float:
        values = sorted(set(readings.values()), key=abs)
        if not values:
            raise InputError(f"is {quoted(text)}, which is not a number.")
        if len(values) == 1 or small:
            return values[0]
        if mark := self._mark or (self._implied if "," not in text else None):
            return readings[mark]
        raise AmbiguousNumber(
            f"is {quoted(text)}, which is ambiguous: {readings['.']:g} with --decimal point, "
            f"and {readings[',']:g} with --decimal comma. Give one of these options."
        )


class AmbiguousNumber(InputError):
    """One option settles all of a table's, so they are told once."""
