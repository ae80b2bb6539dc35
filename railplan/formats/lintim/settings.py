"""`Config.cnf` with its includes."""

from pathlib import Path

from railplan.core.errors import InputError
from railplan.formats.findings import Findings, quoted
from railplan.formats.limits import MAX_SETTINGS_BYTES
from railplan.formats.lintim.files import CONFIG, Layout, number, read_rows
from railplan.formats.tables.files import in_any_case

MAX_INCLUDES = 50
_GLOBAL = "Global-Config.cnf"  # lies outside a data set, and so is often not copied with it


class Settings:
    """The settings of a data set. Of two with one name, the later counts."""

    def __init__(self, folder: Path, encoding: str | None, findings: Findings) -> None:
        self.folder, self._encoding, self._findings = folder, encoding, findings
        self._values: dict[str, tuple[str, str]] = {}  # with their places
        self._includes = 0
        if (path := in_any_case(folder / CONFIG)).exists():
            self._read(path, ())
        else:
            findings.notice(f"{folder} has no {CONFIG}, so times are taken as minutes and lengths as kilometres.")

    def _read(self, path: Path, chain: tuple[Path, ...]) -> None:
        for row in read_rows(path, self._encoding, self._findings, MAX_SETTINGS_BYTES):
            key, value, place = row.cells[0], row.cell(1), f"{path}, row {row.number}"
            if not value and len(key.split()) + key.count(",") + key.count("=") > 1:
                self._findings.problem(f"{place}: a semicolon must part a setting's name from its value.", path)
            elif key in ("include", "include_if_exists"):
                self._include(path.parent / value.replace("\\", "/"), key == "include", place, (*chain, path.resolve()))
            else:
                self._values[key] = value, place

    def _include(self, path: Path, required: bool, place: str, chain: tuple[Path, ...]) -> None:
        if not _is_file(path):
            if required and path.name != _GLOBAL:
                raise InputError(f"{place}: the included file {path} does not exist.")
            if required:
                self._findings.notice(f"{place}: {_GLOBAL} was not found, so only the data set's own settings count.")
            return
        if path.resolve() in chain:
            loop = " → ".join(file.name for file in (*chain[chain.index(path.resolve()) :], path))
            raise InputError(f"{place}: the includes form a loop: {loop}. Remove one of them.")
        self._includes += 1
        if self._includes > MAX_INCLUDES:
            raise InputError(f"{place}: there are too many includes. The limit is {MAX_INCLUDES}.")
        self._read(path, chain)

    def file(self, layout: Layout) -> Path:
        return in_any_case(self.folder / self._values.get(layout.setting, (layout.path,))[0].replace("\\", "/"))

    def amount(self, key: str, *, positive: bool = False) -> float | None:
        if key in self._values:
            text, place = self._values[key]
            with self._findings.collecting(place):
                if (value := number(text, key)) == 0 and positive:
                    raise InputError(f"{key} must be above 0.")
                return value
        return None

    @property
    def directed(self) -> bool:
        text, place = self._values.get("ptn_is_undirected", ("true", ""))
        if text.lower() not in ("true", "false"):
            raise InputError(f"{place}: ptn_is_undirected is {quoted(text)}, and must be true or false.")
        return text.lower() == "false"


def _is_file(path: Path) -> bool:
    try:
        return path.is_file()
    except OSError:  # a name that is too long
        return False
