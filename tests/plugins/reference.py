"""The generated tables of docs/plugins.md. `python -m tests.plugins.reference` rewrites them."""

from pathlib import Path

from railplan import testing
from railplan.core import hookspecs
from railplan.plugins.catalogue import default_text, details, select
from railplan.plugins.kinds import KINDS, hook_name, plural
from railplan.plugins.registry import OWN, Registry

DOCS = Path(__file__).parents[2] / "docs"
ON_OTHER_PAGES = ("objective", "constraint", "reader", "writer", "preset")


def table(header, rows):
    lines = ["| " + " | ".join(" ".join(cell.split()) for cell in row) + " |" for row in [header, *rows]]
    return "\n".join([lines[0], "|---" * len(header) + "|", *lines[1:]])


def hooks():
    return table(
        ["Hook", "Contract"], [[f"`{name}`", getattr(hookspecs, name).__doc__] for name in map(hook_name, KINDS)]
    )


def checks():
    names = [name for kind in KINDS if (name := f"check_{kind}") in testing.__all__]
    return table(["Check", "Passes if"], [[f"`{name}`", getattr(testing, name).__doc__] for name in names])


def option(about):
    if about["default"] is None:
        return f"`{about['name']}`" + " (required)" * about["required"]
    return f"`{about['name']} = {default_text(about)}`"


def plugins():
    sections, registry = [], Registry()
    registry.add_timetable_plugins()
    for kind in KINDS:
        if kind not in ON_OTHER_PAGES:
            found = [details(entry) for entry in select(registry, kind) if entry.origin == OWN]
            rows = [[f"`{one['name']}`", one["help"], ", ".join(map(option, one["options"]))] for one in found]
            sections.append(f"### {plural(kind).capitalize()}\n\n{table(['Name', 'What it does', 'Options'], rows)}")
    return "\n\n".join(sections)


def regenerated(page):
    for section in (hooks, checks, plugins):
        before, opening, rest = page.partition(f"<!-- generated: {section.__name__} -->\n")
        page = f"{before}{opening}{section()}\n\n{rest[rest.index('<!-- end -->') :]}"
    return page


if __name__ == "__main__":
    path = DOCS / "plugins.md"
    path.write_text(regenerated(path.read_text(encoding="utf-8")), encoding="utf-8")
