from dataclasses import dataclass
from enum import Enum
from pathlib import Path
from threading import Lock
from typing import Literal

import pytest
from attrs import frozen

from railplan import InputError, PluginError
from railplan.plugins.config.values import convert


class Side(Enum):
    LEFT = "left"


class Idle:
    def propose(self, plan, instance, rng):
        return None


@frozen
class WithAttrs(Idle):
    reach: int = 2
    table: Path | None = None


@dataclass
class WithDataclass(Idle):
    reach: "int" = 2


class Plain(Idle):
    def __init__(self, reach=2):
        self.reach = reach


@pytest.mark.parametrize("cls", [WithAttrs, WithDataclass, Plain])
def test_the_parameters_of_any_class_are_its_options(load, cls):
    assert load("", {"moves.mine": cls}).table["moves"]["mine"]["reach"] == 2
    assert load("", {"moves.mine": {"use": cls, "reach": 5}}).phases[0].moves[-1].plugin.reach == 5
    with pytest.raises(InputError, match=r"Expected a .*number, not 'far'"):
        load("", {"moves.mine": {"use": cls, "reach": "far"}})


def test_a_ready_object_is_used_as_it_is(load):
    config = load("", {"moves.mine": WithAttrs(9), "moves.mine.weight": 4})
    assert config.phases[0].moves[-1].plugin == WithAttrs(9)
    assert config.table["moves"]["mine"].items() >= {"use": "WithAttrs", "reach": 9, "weight": 4}.items()


def test_an_object_of_the_wrong_kind_is_refused(load):
    with pytest.raises(InputError, match="'Plain' is no acceptance: it has no `accept`"):
        load("", {"acceptance": Plain()})


def test_an_object_that_cannot_be_copied_is_refused(load):
    with pytest.raises(InputError, match=r"'Plain' cannot be copied .* in `prepare`"):
        load("", {"moves.mine": Plain(Lock())})


def test_a_constructor_that_fails_is_named(load):
    class Broken(Idle):
        def __init__(self):
            raise KeyError("gone")

    with pytest.raises(PluginError, match="The move 'mine' raised KeyError"):
        load("", {"moves.mine": Broken})


@pytest.mark.parametrize(
    ("value", "annotation", "converted"),
    [
        (2, float, 2.0),
        (2.0, int, 2),
        (False, int | None, None),
        (False, bool | None, False),
        ("left", Side, Side.LEFT),
        ("all", int | Literal["all"], "all"),
        ([["a", "b"]], tuple[tuple[str, str], ...], (("a", "b"),)),
        ({"a": 1}, dict[str, float], {"a": 1.0}),
        ("x.csv", Path, Path("folder/x.csv")),
    ],
)
def test_a_value_becomes_its_annotated_type(value, annotation, converted):
    assert repr(convert(value, annotation, Path("folder"))) == repr(converted)


@pytest.mark.parametrize(
    ("value", "annotation", "message"),
    [
        (True, int, "a whole number, not true"),
        (7, str, "Put it in quotes"),
        ("ab", list[str], "a list"),
        (["a"], tuple[str, str], "a list of 2 values"),
        ("al", int | Literal["all"], "Did you mean 'all'"),
    ],
)
def test_a_value_of_another_type_is_refused(value, annotation, message):
    with pytest.raises(InputError, match=message):
        convert(value, annotation, Path())


def test_the_fingerprint_follows_settings_plugin_code_and_named_files(load):
    def fingerprint(**changes):
        return load('plugins = ["mine.py"]', {"moves.mine": WithAttrs(table=Path("data.csv"))} | changes).fingerprint()

    source = "import railplan\n@railplan.hookimpl\ndef railplan_moves():\n    return {'unused': dict}\n"
    Path("mine.py").write_text(source)
    Path("data.csv").write_text("1")
    seen = [fingerprint(), fingerprint(seed=1), fingerprint(transfer_min=5), fingerprint(acceptance="tabu")]
    assert fingerprint() == seen[0]
    Path("data.csv").write_text("2")
    seen.append(fingerprint())
    Path("mine.py").write_text(source + "LIMIT = 3")
    assert len({*seen, fingerprint()}) == 6
