"""The built-in instance formats. Each imports its code only when it reads."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

from attrs import frozen

if TYPE_CHECKING:
    from railplan.core.instance import Instance
    from railplan.plugins.formats.options import ReadOptions


@frozen
class Tables:
    """A folder with a file each for links, demand and, optionally, stations and parameters."""

    def recognises(self, path: Path) -> bool:
        from railplan.plugins.formats.tables.columns import normal
        from railplan.plugins.formats.tables.files import NAMES, table_files

        names = {*NAMES["stations"], *NAMES["links"], *NAMES["demand"]}
        return path.is_dir() and any(normal(stem) in names for stem in table_files(path).values())

    def read(self, path: Path, options: ReadOptions) -> Instance:
        from railplan.plugins.formats.native.reading import read_folder

        return read_folder(path, options)


@frozen
class Excel:
    """An Excel workbook with a sheet each for links, demand and, optionally, stations and parameters."""

    def recognises(self, path: Path) -> bool:
        from railplan.plugins.formats.tables.files import lone_workbook
        from railplan.plugins.formats.tables.workbook import WORKBOOK_SUFFIXES

        return lone_workbook(path) is not None if path.is_dir() else path.suffix.lower() in WORKBOOK_SUFFIXES

    def read(self, path: Path, options: ReadOptions) -> Instance:
        from railplan.plugins.formats.native.reading import read_workbook

        return read_workbook(path, options)


@frozen
class Tndp:
    """The Mandl and Mumford benchmarks: a folder with NAME_nodes.txt, NAME_links.txt and NAME_demand.txt."""

    def recognises(self, path: Path) -> bool:
        return path.is_dir() and any(path.glob("?*_links.txt"))

    def read(self, path: Path, options: ReadOptions) -> Instance:
        from railplan.plugins.formats.tndp import read_tndp

        return read_tndp(path, options)


@frozen
class StoredResult:
    """The instance in a result folder."""

    def recognises(self, path: Path) -> bool:
        return (path / "instance.json").is_file() or path.name == "instance.json"

    def read(self, path: Path, options: ReadOptions) -> Instance:
        from railplan.plugins.formats.results.instance_file import read_instance_file

        return read_instance_file(path / "instance.json" if path.is_dir() else path)
