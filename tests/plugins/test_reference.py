"""The reference pages say what the code does."""

import re
from pathlib import Path

import pytest

from railplan import InputError, load_config, protocols
from railplan.core import line_protocols
from railplan.core.engine import protocols as engine_protocols
from railplan.plugins.config import keys
from railplan.plugins.kinds import REQUIRED
from railplan.plugins.registry import OWN, Registry
from railplan.testing import sample_instances
from railplan.testing.bench import Bench
from tests.plugins.reference import DOCS, regenerated

CONFIG, GUIDE, PLUGINS = (
    (DOCS / name).read_text(encoding="utf-8") for name in ("config.md", "plugins.md", "plugin-reference.md")
)


def first_column(page, heading):
    """The code in the first column of the first table under a heading."""
    rows = re.search(rf"^## {heading}\n.*?^\|---.*?\n(.*?)\n(\n|\Z)", page, re.MULTILINE | re.DOTALL)[1]
    return [name for row in rows.splitlines() for name in re.findall("`(.+?)`", row.split("|")[1])]


def test_the_generated_tables_are_current():
    assert regenerated(PLUGINS) == PLUGINS, "run `python -m tests.plugins.reference`"


@pytest.mark.parametrize(
    ("heading", "names"),
    [
        ("Keys", keys.TOP_KEYS),
        ("Moves", keys.MOVE_KEYS),
        ("Phases", keys.PHASE_KEYS),
        ("Presets", [entry.name for entry in Registry().entries if (entry.kind, entry.origin) == ("preset", OWN)]),
    ],
)
def test_the_config_page_lists_exactly_what_exists(heading, names):
    assert sorted(first_column(CONFIG, heading)) == sorted(names)


def test_the_error_on_the_config_page_is_real(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    example = re.search(r"```toml\n(.*?)```", CONFIG, re.DOTALL)[1]
    Path("tabu.toml").write_text(example.replace("tenure", "tenur"))
    with pytest.raises(InputError) as caught:
        load_config("tabu.toml")
    assert f"railplan: error: {caught.value}\n" in CONFIG


@pytest.mark.parametrize("kind", sorted(set(REQUIRED) - {"constraint"}))
def test_the_hooks_section_names_all_that_a_config_insists_on(kind):
    section = PLUGINS.partition("## Hooks")[2].partition("\n## ")[0]
    assert [name for name in REQUIRED[kind] if not re.search(f"`{name}[`(]", section)] == []


def test_every_optional_power_is_public_and_documented():
    found = [item for module in (engine_protocols, line_protocols) for item in vars(module).items()]
    powers = {
        name
        for name, item in found
        if getattr(item, "_is_runtime_protocol", False) and item.__module__.startswith("railplan")
    }
    assert "Prepares" in powers and powers <= set(protocols.__all__) & set(first_column(PLUGINS, "Optional powers"))


def test_what_a_plugin_is_said_to_see_exists():
    owners = {"search": Bench(sample_instances()[0], "").run(1), "instance": sample_instances()[0]}
    owners["view"] = owners["search"].view
    mentioned = re.findall(r"`(search|instance|view)\.(\w+)", GUIDE + PLUGINS)
    assert len(mentioned) > 10
    assert [(owner, name) for owner, name in mentioned if not hasattr(owners[owner], name)] == []
