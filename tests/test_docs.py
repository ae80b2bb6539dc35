"""Runs the examples of each page in order, in a folder of its own."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

import railplan
from railplan.cli import COMMANDS
from railplan.rules import railplan_constraints, railplan_objectives

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"(?:<!-- (file|not run): ([^\n]*?) -->\s*)?^```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)


def script_of(page):
    """One Python program, so that the page's Python blocks share their names."""
    steps = ["import pathlib as _paths, subprocess as _processes"]
    for mark, name, language, text in BLOCK.findall(page.read_text("utf-8")):
        if mark == "file":
            steps.append(f"_file = _paths.Path({name!r}); _file.parent.mkdir(parents=True, exist_ok=True)")
            steps.append(f"_file.write_text({text!r}, 'utf-8')")
        elif not mark and language == "sh":
            steps.append(f"_processes.run(['bash', '-euo', 'pipefail', '-c', {text!r}], check=True)")
        elif not mark and language == "python":
            steps.append(text)
    return "\n".join(steps) if len(steps) > 1 else None


@pytest.mark.parametrize("page", [page for page in PAGES if script_of(page)], ids=lambda page: page.name)
def test_examples_run(page, tmp_path):
    (tmp_path / "page.py").write_text(script_of(page), "utf-8")
    environment = os.environ | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    done = subprocess.run([sys.executable, "page.py"], cwd=tmp_path, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout[-2000:] + done.stderr[-4000:]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        file = page.parent / target if target else page
        assert file.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", file.read_text("utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]


@pytest.mark.parametrize(
    ("page", "names"),
    [
        ("api.md", railplan.__all__),
        ("cli.md", COMMANDS),
        ("rules.md", [*railplan_constraints(), *railplan_objectives()]),
    ],
)
def test_the_public_surface_is_listed(page, names):
    text = (ROOT / "docs" / page).read_text("utf-8")
    assert [name for name in names if not re.search(rf"`{name}\b", text)] == []
