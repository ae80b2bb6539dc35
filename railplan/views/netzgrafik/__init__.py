"""The export to SBB's Netzgrafik-Editor. It is a drawing too, so it lives beside the other views of a plan."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

from attrs import frozen

from railplan.core.hookspecs import Classes, hookimpl

if TYPE_CHECKING:
    from railplan.core.result import Result


@frozen
class Netzgrafik:
    """A JSON file for SBB's Netzgrafik-Editor, with each line's calls, headway and times, or a timetable's minutes."""

    def write(self, result: Result, path: Path) -> None:
        from railplan.views.netzgrafik.document import write_netzgrafik

        write_netzgrafik(result, path)

    def losses(self, result: Result) -> list[str]:
        from railplan.views.netzgrafik.document import netzgrafik_losses

        return list(netzgrafik_losses(result))


@hookimpl
def railplan_writers() -> Classes:
    return {"netzgrafik": Netzgrafik}
