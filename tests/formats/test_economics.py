"""Profiles, and the warnings about economics that do not fit."""

import re
from itertools import pairwise
from pathlib import Path

import pytest

import railplan
from railplan import Parameters, load
from railplan.core.model.profiles import PROFILES
from railplan.formats.economics import economic_warnings
from railplan.formats.loading import convert
from tests.formats.samples import NATIVE, refusal, told, write


def corridor(km, minutes, trips, **parameters):
    ids = "ABCDEFGH"
    links = [(a, b, km, minutes) for a, b in pairwise(ids)]
    return railplan.from_tables(links, {(a, b): trips for a in ids for b in ids if a != b}, parameters=parameters)


def warnings_of(instance):
    return " ".join(economic_warnings(instance))


@pytest.mark.parametrize("name", PROFILES)
def test_a_profile_gives_its_values_however_it_is_chosen(name):
    chosen = Parameters().updated({"profile": name})
    assert chosen == Parameters(profile=name) == Parameters().updated(chosen.to_table())
    assert chosen.transfer_min == PROFILES[name]["transfer_min"]
    assert chosen.updated({"profile": "paper"}) == Parameters()


def test_the_manual_has_the_profiles_figures():
    page = (Path(__file__).parents[2] / "docs" / "model.md").read_text("utf-8")
    tables = [PROFILES[name] for name in ("intercity", "regional", "metro")]
    rows = re.findall(r"^\| `(\w+)`[^|]*\| (\d.*) \|$", page.partition("### Profiles")[2], re.MULTILINE)
    assert len(rows) == 12
    for key, cells in rows:
        owners = [[table] if key in table else table["trains"].values() for table in tables]
        assert cells == " | ".join(" / ".join(str(one[key]) for one in several) for several in owners)


def test_keys_that_are_set_win_over_a_profile_in_any_order():
    own, profile = {"transfer_min": 30, "wait_share": 0}, {"profile": "metro"}  # the paper's values, but meant
    expected = Parameters(profile="metro", **own)
    assert (expected.transfer_min, expected.dwell_min) == (30, 0.5)
    for first, second in ((own, profile), (profile, own)):
        assert Parameters().updated(first | second) == Parameters().updated(first).updated(second) == expected
    assert Parameters().updated(expected.to_table()) == expected
    bigger = Parameters().updated({"trains.single.seats": 600, "profile": "metro"}).trains[0]
    assert (bigger.seats, bigger.cost_per_hour) == (600, 80)


def test_a_file_wins_over_a_later_profile_which_is_labelled(tmp_path):
    net = write(tmp_path / "net", NATIVE | {"parameters.toml": "dwell_min = 3"})
    for source in (net, load(net), convert(net, tmp_path / "copy")):
        instance = load(source, parameters={"profile": "intercity"})
        assert instance.parameters == Parameters(profile="intercity", dwell_min=3)
        assert told(instance, "'intercity' are illustrative") and told(instance, "win over it: dwell_min.")


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"profile": "regonal"}, "Did you mean 'regional'?"),
        ({"trains.dubble.seats": 900}, "Unknown train type 'dubble'. Did you mean 'double'?"),
        ({"services.locall.speed_kmh": 90}, "Unknown service 'locall'. Did you mean 'local'?"),
    ],
)
def test_a_slip_in_a_name_adds_nothing(changes, message):
    assert message in refusal(Parameters().updated, changes)


@pytest.mark.parametrize(("name", "km", "minutes"), [("metro", 1.2, 2), ("regional", 16, 10), ("intercity", 55, 30)])
def test_the_papers_economics_do_not_fit_other_railways(name, km, minutes):
    assert f"--set profile={name}" in warnings_of(corridor(km, minutes, 500))
    assert warnings_of(corridor(km, minutes, 500, profile=name)) == ""


def test_other_misfits():
    assert warnings_of(corridor(200, 45, 500)) == ""
    assert "transfer_min of 30" in warnings_of(corridor(16, 12, 500))
    assert "--set profile=intercity" in warnings_of(corridor(55, 30, 500, profile="metro"))
    assert "cost nothing" in warnings_of(corridor(200, 45, 500, trains={"unit": {"seats": 200}}))
    assert "No line can have the service 'x'" in warnings_of(corridor(200, 45, 500, **{"services.x.may_call": 2}))
    lone = railplan.from_tables([("A", "B", 200)], {("A", "B"): 900}, {"id": ["A", "B"], "terminal": [1, 0]})
    assert "there is only one" in warnings_of(lone)


def test_the_regional_example_has_lines_that_work_and_can_be_bettered():
    instance = load("regional")
    assert told(instance, "model-made") and warnings_of(instance) == ""
    today = railplan.evaluate(instance, "baseline")
    main = ["WES", "SAL", "ELM", "MIL", "OAK", "KIN", "FER", "ASH", "THO", "EAS"]
    through = [
        {"stations": main, "trains": {"double": 18}},
        {"stations": ["NOR", "BIR", *main[3:8], "RED", "LAK"], "trains": {"single": 18}},
        {"stations": main, "service": "express", "trains": {"single": 18}},
    ]
    better = railplan.evaluate(instance, through)
    assert today.feasible and better.feasible and better.profit > today.profit
