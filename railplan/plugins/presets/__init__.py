"""The built-in presets: every TOML file in this folder."""

from pathlib import Path

from railplan.core.hookspecs import hookimpl

DEFAULT, FOR_TIMETABLES = "anneal", "timetable"


@hookimpl
def railplan_presets() -> dict[str, Path]:
    return {path.stem: path for path in sorted(Path(__file__).parent.glob("*.toml"))}
