"""The generated tables of docs/plugin-reference.md. `python -m tests.plugins.reference` rewrites them."""

from pathlib import Path

from railplan import testing
from railplan.core import hookspecs
from railplan.plugins.catalogue import details, select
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
    names = [name for kind in (*KINDS, "timetable_move") if (name := f"check_{kind}") in testing.__all__]
    return table(["Check", "Passes if"], [[f"`{name}`", getattr(testing, name).__doc__] for name in names])


def item(about):
    options = ", ".join(f"`{option['name']}`" for option in about["options"])
    return f"- `{about['name']}`" + f" ({options})" * bool(options) + f": {about['summary']}"


def plugins():
    sections, registry = [], Registry()
    registry.add_timetable_plugins()
    for kind in KINDS:
        if kind not in ON_OTHER_PAGES:
            items = [item(details(entry)) for entry in select(registry, kind) if entry.origin == OWN]
            sections.append("\n".join([f"### {plural(kind).capitalize()}", "", *items]))
    return "\n\n".join(sections)


def regenerated(page):
    for section in (hooks, checks, plugins):
        before, opening, rest = page.partition(f"<!-- generated: {section.__name__} -->\n")
        page = f"{before}{opening}{section()}\n\n{rest[rest.index('<!-- end -->') :]}"
    return page


if __name__ == "__main__":
    path = DOCS / "plugin-reference.md"
    path.write_text(regenerated(path.read_text(encoding="utf-8")), encoding="utf-8")
