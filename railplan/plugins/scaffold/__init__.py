"""The package that `railplan new-plugin` writes."""

import re
from pathlib import Path
from string import Template

from railplan.core.errors import InputError
from railplan.plugins.registry import Registry

_TEMPLATES = {
    "pyproject.toml": "pyproject.toml.in",
    "README.md": "README.md.in",
    "config.toml": "$problem/config.toml.in",
    "src/$module/__init__.py": "$problem/move.py.in",
    "tests/test_move.py": "test_move.py.in",
}


def trial_commands(*, for_timetables: bool) -> list[str]:
    """They try the move, in the folder of its package."""
    if for_timetables:
        return [
            "railplan evaluate regional baseline --out lines",
            "railplan timetable lines --config config.toml --time-limit 5 --out timed",
        ]
    return ["railplan solve china-26-1 --config config.toml --time-limit 5"]


def write_package(name: str, folder: Path, *, for_timetables: bool = False) -> list[Path]:
    """Write a package whose move is called `name`, and return its files. Nothing is overwritten."""
    if not re.fullmatch(r"[a-z][a-z0-9]*([-_][a-z0-9]+)*", name):
        raise InputError(f"{name!r} cannot name a plugin. Use lower-case words joined by hyphens, such as my-move.")
    registry = Registry()
    if for_timetables:
        registry.add_timetable_plugins()
    if taken := registry.matches("move", name):
        raise InputError(f"There is already a move {name!r}, from {taken[0].origin}. Choose another name.")
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise InputError(f"{folder} already exists. Choose another name, or another folder with --out.")
    words = re.split("[-_]", name)
    # The prefix keeps a plugin called `random` or `numpy` from hiding that module, and the suffix does so for classes.
    stem = words[1:] if words[0] == "railplan" and words[1:] else words
    fields = {
        "name": name,
        "package": "-".join(["railplan", *stem]),
        "module": "_".join(["railplan", *stem]),
        "cls": "".join(word.capitalize() for word in words).removesuffix("Move") + "Move",
        "problem": "timetable" if for_timetables else "lines",
        "check": "check_timetable_move" if for_timetables else "check_move",
        "trial": "\n".join(trial_commands(for_timetables=for_timetables)),
        "judging": "The same run without `--config`, on several seeds," if for_timetables else "`railplan compare`",
    }
    files = []
    for target, template in _TEMPLATES.items():
        path = folder / Template(target).substitute(fields)
        path.parent.mkdir(parents=True, exist_ok=True)
        text = (Path(__file__).parent / Template(template).substitute(fields)).read_text(encoding="utf-8")
        path.write_text(Template(text).substitute(fields), encoding="utf-8")
        files.append(path)
    return files
