"""Saving what took long to find, whatever goes wrong."""

import tempfile
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple, Protocol

from railplan.core.errors import InputError, RailplanError
from railplan.formats.result_folder import new_result_folder


class Save(Protocol):
    def __call__(self, folder: Path, /, *, report: bool, force: bool) -> object: ...


class Output(NamedTuple):
    """What a command has to write."""

    name: str  # for a new folder
    save: Save
    files: str
    report: str = ""  # its pages, which it can do without
    save_lines: Callable[[Path], Path] | None = None  # the last resort: one small file


class Saved(NamedTuple):
    """Where an output went. `troubles` has a sentence on each thing that did not go as it was asked."""

    folder: Path | None
    files: str
    troubles: list[str]
    is_whole: bool = True


def cause_of(error: Exception) -> str:
    if isinstance(error, OSError) and error.strerror:
        return error.strerror
    return str(error).rstrip(".") if isinstance(error, RailplanError) else f"{type(error).__name__}: {error}"


def _save(output: Output, folder: Path, force: bool) -> Saved:
    troubles = []
    if output.report:
        try:
            output.save(folder, report=True, force=force)
            return Saved(folder, f"{output.files} and {output.report}", [])
        except Exception as error:  # the report is the largest file, and takes the most code to make
            troubles.append(f"The report could not be written: {cause_of(error)}.")
    output.save(folder, report=False, force=force)
    return Saved(folder, " and ".join(output.files.rsplit(", ", 1)), troubles)


def save_somewhere(output: Output, folder: Path, *, force: bool = False) -> Saved:
    """Save to the folder; failing that, to a new one in `results` or among the temporary files; or the lines alone."""
    try:
        return _save(output, folder, force)
    except (OSError, InputError) as error:
        said = isinstance(error, InputError)
        trouble = str(error) if said else f"Cannot write the result to {folder}: {cause_of(error)}."
    others: list[Callable[[], Path]] = [
        lambda: new_result_folder(output.name),
        lambda: Path(tempfile.mkdtemp(prefix="railplan-")),
    ]
    for make in others:
        with suppress(OSError, InputError):
            other = make()
            try:
                saved = _save(output, other, False)
                return saved._replace(troubles=[trouble, *saved.troubles])
            finally:
                with suppress(OSError):
                    other.rmdir()  # if it stayed empty, and then `results` too
                    if not other.is_absolute():
                        other.parent.rmdir()
    with suppress(OSError, InputError):
        if output.save_lines:
            path = output.save_lines(folder)
            return Saved(folder, f"{path.name} with the lines and trains alone", [trouble], is_whole=False)
    return Saved(None, "", [trouble], is_whole=False)
