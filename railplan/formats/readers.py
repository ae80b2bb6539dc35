"""The built-in instance formats. Each imports its code only when it reads."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

from attrs import frozen

if TYPE_CHECKING:
    from railplan.core.model.instance import Instance
    from railplan.formats.options import ReadOptions


@frozen
class Tables:
    """A folder with a file each for links, demand and, optionally, stations and parameters."""

    def recognises(self, path: Path) -> bool:
        from railplan.formats.tables.columns import normal
        from railplan.formats.tables.files import NAMES, table_files

        names = {*NAMES["stations"], *NAMES["links"], *NAMES["demand"]}
        return path.is_dir() and any(normal(stem) in names for stem in table_files(path).values())

    def read(self, path: Path, options: ReadOptions) -> Instance:
        from railplan.formats.native.reading import read_folder

        return read_folder(path, options)


@frozen
class Excel:
    """An Excel workbook with a sheet each for links, demand and, optionally, stations and parameters."""

    def recognises(self, path: Path) -> bool:
        from railplan.formats.tables.files import lone_workbook
        from railplan.formats.tables.workbook import WORKBOOK_SUFFIXES

        return lone_workbook(path) is not None if path.is_dir() else path.suffix.lower() in WORKBOOK_SUFFIXES

    def read(self, path: Path, options: ReadOptions) -> Instance:
        from railplan.formats.native.reading import read_workbook

        return read_workbook(path, options)


@frozen
class Tndp:
    """The Mandl and Mumford benchmarks: a folder with NAME_nodes.txt, NAME_links.txt and NAME_demand.txt."""

    def recognises(self, path: Path) -> bool:
        return path.is_dir() and any(path.glob("?*_links.[tT][xX][tT]")) and not (path / "links.csv").exists()

    def read(self, path: Path, options: ReadOptions) -> Instance:
        from railplan.formats.tndp import read_tndp

        return read_tndp(path, options)


@frozen
class StoredResult:
    """The instance in a result folder."""

    def recognises(self, path: Path) -> bool:
        return (path / "instance.json").is_file() or path.name == "instance.json"

    def read(self, path: Path, options: ReadOptions) -> Instance:
        from railplan.formats.native.demand import with_chosen_demand
        from railplan.formats.storage.instance_file import read_instance_file

        return with_chosen_demand(read_instance_file(path / "instance.json" if path.is_dir() else path), options)


@frozen
class LinTim:
    """A LinTim data set: a folder with basis/Stop.giv, Edge.giv, OD.giv and Config.cnf."""

    def recognises(self, path: Path) -> bool:
        return self._root(path) is not None

    def _root(self, path: Path) -> Path | None:
        """The data set, given itself, its `basis` or a file in that."""
        roots = (root for root in (path, *path.parents[:2]) if root == path or root / "basis" in (path, path.parent))
        return next((root for root in roots if any((root / "basis").glob("*.giv"))), None)

    def read(self, path: Path, options: ReadOptions) -> Instance:
        from railplan.formats.lintim.reading import read_lintim

        return read_lintim(self._root(path) or path, options)


@frozen
class Gtfs:
    """A GTFS feed, zipped or as a folder: the stations, links and today's lines, without demand."""

    def recognises(self, path: Path) -> bool:
        if not path.is_dir():
            return path.suffix.lower() == ".zip"
        names = {file.name.lower() for file in path.iterdir()}
        return bool(names & {"stop_times.txt", "trips.txt", "agency.txt"}) and "links.csv" not in names

    def read(self, path: Path, options: ReadOptions) -> Instance:
        from railplan.formats.gtfs.reading import read_gtfs

        return read_gtfs(path, options)
