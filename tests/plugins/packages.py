"""Plugin sources, and a way to install them for one test."""

import os
import sys

SOURCE = """\
import os
from pathlib import Path

from attrs import frozen

import railplan


@frozen
class Trim:
    '''Drop the first station of a line.'''

    marks: Path | None = None

    def propose(self, plan, instance, rng):
        if self.marks:
            (self.marks / str(os.getpid())).touch()
        line = rng.choice(plan.lines)
        return railplan.Edit([line], [line.stops[1:]])


@railplan.hookimpl
def railplan_moves():
    return {"trim": Trim}
"""


def install(name, source, folder, monkeypatch):
    """Lay out a package with an entry point as an installer does, for this process and its children."""
    info = folder / f"{name}-1.0.dist-info"
    info.mkdir(parents=True)
    (info / "METADATA").write_text(f"Metadata-Version: 2.1\nName: {name}\nVersion: 1.0\n")
    (info / "entry_points.txt").write_text(f"[railplan]\n{name} = {name}\n")
    (folder / f"{name}.py").write_text(source)
    sys.modules.pop(name, None)
    monkeypatch.syspath_prepend(folder)
    monkeypatch.setenv("PYTHONPATH", str(folder), prepend=os.pathsep)
