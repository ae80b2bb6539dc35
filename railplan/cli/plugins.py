"""List the plugins by kind with their origins, or show one's options and defaults."""

import argparse
import json
import shutil
import sys
import textwrap
from collections.abc import Sequence
from itertools import groupby
from pathlib import Path
from typing import Any

from railplan.plugins.kinds import plural


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("name", nargs="?", metavar="NAME", help="a plugin such as annealing, or a kind such as move")
    parser.add_argument("--config", metavar="FILE", type=Path, help="also run and list the plugin files of a config")
    parser.add_argument("--json", action="store_true", help="print one JSON object")


def run(arguments: argparse.Namespace) -> int:
    from railplan.plugins.catalogue import details, select
    from railplan.plugins.config.layers import locate, read_tree
    from railplan.plugins.registry import Registry

    registry = Registry()
    if arguments.config:
        read_tree(locate(arguments.config, Path(), registry), registry)
    registry.add_timetable_plugins()
    entries = select(registry, arguments.name)
    found, problems = [details(entry) for entry in entries], [*map(str, registry.failures), *registry.duplicates()]
    if arguments.json:
        print(json.dumps({"plugins": found, "problems": problems}))
    elif entries and all(arguments.name in (entry.name, entry.full_name) for entry in entries):
        print("\n\n".join(map(_page, found)))
    else:
        for kind, group in groupby(found, lambda plugin: plugin["kind"]):
            print(f"{plural(kind)}\n{listing(list(group), found)}\n")
        print("`railplan plugins NAME` shows a plugin's options.")
    for problem in problems:
        print(f"railplan: notice: {problem}", file=sys.stderr)
    return 0


def listing(plugins: Sequence[dict[str, Any]], aligned_with: Sequence[dict[str, Any]]) -> str:
    names, origins = (max(len(plugin[key]) for plugin in aligned_with) for key in ("name", "origin"))
    width = max(shutil.get_terminal_size((120, 24)).columns, names + origins + 40)
    rows = []
    for plugin in plugins:
        head = f"  {plugin['name']:{names}}  {plugin['origin']:{origins}}  "
        row = textwrap.fill(plugin["summary"], width, initial_indent=head, subsequent_indent=" " * len(head))
        rows.append(row or head.rstrip())
    return "\n".join(rows)


def _page(plugin: dict[str, Any]) -> str:
    from railplan.plugins.catalogue import default_text

    rows = [(option["name"], default_text(option), option["takes"]) for option in plugin["options"]]
    table = "It has no options."
    if plugin["kind"] == "preset":
        table = f"`railplan preset {plugin['name']}` prints it."
    elif rows:
        rows.insert(0, ("option", "default", "takes"))
        names, defaults = (max(len(row[column]) for row in rows) for column in (0, 1))
        table = "\n".join(f"  {name:{names}}  {default:{defaults}}  {takes}" for name, default, takes in rows)
    parts = (f"{plugin['name']}: {plugin['kind']} from {plugin['origin']}", plugin["help"], table)
    return "\n\n".join(filter(None, parts))
