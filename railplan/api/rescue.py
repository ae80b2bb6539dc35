"""Saving a result that took long to find, whatever goes wrong."""

import tempfile
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from railplan.api.result import Result
from railplan.core.errors import InputError, RailplanError
from railplan.formats.result_folder import new_result_folder, save_checkpoint


class Saved(NamedTuple):
    """Where a result went. `troubles` has a sentence on each thing that did not go as it was asked."""

    folder: Path | None
    files: str
    troubles: list[str]

    @property
    def is_whole(self) -> bool:
        return "routes.csv" in self.files


def _cause(error: Exception) -> str:
    if isinstance(error, OSError) and error.strerror:
        return error.strerror
    return str(error).rstrip(".") if isinstance(error, RailplanError) else f"{type(error).__name__}: {error}"


def _save(result: Result, folder: Path, force: bool) -> Saved:
    plan = "plan.json, timetable.csv" if result.timetable else "plan.json"
    try:
        return Saved(result.save(folder, force=force), f"{plan}, routes.csv and report.html", [])
    except Exception as error:  # the report is the largest file, and takes the most code to make
        trouble = f"The report could not be written: {_cause(error)}."
    return Saved(result.save(folder, report=False, force=force), f"{plan} and routes.csv", [trouble])


def save_somewhere(result: Result, folder: Path, *, force: bool = False) -> Saved:
    """Save to the folder; failing that, to a new one in `results` or among the temporary files; or the lines alone."""
    try:
        return _save(result, folder, force)
    except (OSError, InputError) as error:
        said = isinstance(error, InputError)
        trouble = str(error) if said else f"Cannot write the result to {folder}: {_cause(error)}."
    others: list[Callable[[], Path]] = [
        lambda: new_result_folder(result.instance.name),
        lambda: Path(tempfile.mkdtemp(prefix="railplan-")),
    ]
    for make in others:
        with suppress(OSError, InputError):
            other = make()
            try:
                saved = _save(result, other, False)
                return saved._replace(troubles=[trouble, *saved.troubles])
            finally:
                with suppress(OSError):
                    other.rmdir()  # if it stayed empty
    with suppress(OSError, InputError):
        path = save_checkpoint(folder, result.plan, result.instance, result.summary())
        return Saved(folder, f"{path.name} with the lines and trains alone", [trouble])
    return Saved(None, "", [trouble])
