"""Writes tables as a native folder."""

from collections.abc import Mapping
from pathlib import Path

from railplan.core.model.parameters import Parameters
from railplan.formats.atomic import replacing_files
from railplan.formats.native.parameters import parameter_text
from railplan.formats.spreadsheet import Grid, write_csv


def write_folder(folder: Path, grids: Mapping[str, Grid], parameters: Parameters) -> None:
    obsolete = ["lines.csv", *(["timetable.csv"] if "routes" in grids else [])]
    with replacing_files(folder, obsolete) as stage:
        for name, grid in grids.items():
            write_csv(stage / f"{name}.csv", *grid)
        (stage / "parameters.toml").write_text(parameter_text(parameters), encoding="utf-8")
