"""The public surface as data. `python -m tests.promises.surface` prints it, to be stored with a release."""

import argparse
import inspect
import json
from operator import attrgetter

import railplan
from railplan.cli import build_parser
from railplan.plugins.catalogue import details
from railplan.plugins.registry import Registry

BUILT_BY_USERS = "Edit Instance Line Link Parameters Plan ReadOptions Service Solution Station TrainType".split()  # noqa: SIM905


def names():
    """Each public name with its arguments, or None for a class that users do not build."""
    modules = {"": railplan, "plot.": railplan.plot, "protocols.": railplan.protocols, "testing.": railplan.testing}
    found = {}
    for name in (prefix + name for prefix, module in modules.items() for name in module.__all__):
        item = attrgetter(name)(railplan)
        found[name] = None
        if inspect.isfunction(item) or name in BUILT_BY_USERS:
            found[name] = [[one.name, one.kind.name] for one in inspect.signature(item).parameters.values()]
    return found


def flags():
    commands = next(a for a in build_parser()._actions if isinstance(a, argparse._SubParsersAction)).choices
    return {name: [flag for a in parser._actions for flag in a.option_strings] for name, parser in commands.items()}


def plugins():
    return {f"{e.kind} {e.name}": [option["name"] for option in details(e)["options"]] for e in Registry().entries}


if __name__ == "__main__":
    sections = {"names": names(), "flags": flags(), "plugins": plugins()}
    rows = {
        title: ",\n".join(f"  {json.dumps(key)}: {json.dumps(value)}" for key, value in section.items())
        for title, section in sections.items()
    }
    print("{\n" + ",\n".join(f' "{title}": {{\n{text}\n }}' for title, text in rows.items()) + "\n}")
