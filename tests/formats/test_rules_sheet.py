"""An instance's own rules, the sheets that are not read, and keys in the wrong place."""

import pytest
from openpyxl import load_workbook

import railplan
from railplan import InputError
from railplan.cli import main

ROWS = [
    ["Rule", "Value", "Stations", "Why"],
    ["objective", "travel-time"],
    ["Budget", "Today", None, "no more money"],
    ["one train type", "ja"],
    ["fixed_lines", "R3, R4"],
    ["max_fleet.types.double", 0],
    ["max_link_trains", 100],
    ["max_link_trains", 18, "MIL - BIR - Northfold"],
    ["forbidden_types", "double", "ASH, RED"],
    ["forbidden_turns", None, "ELM - MIL - BIR"],
    ["min_calls", 18, "LAK; NOR"],
    ["connected", "no"],
    ["min_direct_share", "50%"],
]
EXPECTED = {
    "objective": "travel-time",
    "constraints": {
        "budget": {"cost": "today"},
        "one_train_type": {},
        "fixed_lines": {"lines": ["R3", "R4"]},
        "max_fleet": {"types": {"double": 0}},
        "max_link_trains": {"count": 100, "links": [["MIL", "BIR", 18], ["BIR", "NOR", 18]]},
        "forbidden_types": {"sections": [["double", "ASH", "RED"]]},
        "forbidden_turns": {"turns": [["ELM", "MIL", "BIR"]]},
        "min_calls": {"stations": ["LAK", "NOR"], "count": 18},
        "min_direct_share": {"share": 0.5},
    },
}


@pytest.fixture(scope="module")
def today():
    return railplan.evaluate("regional", "baseline")


@pytest.fixture
def workbook(today, tmp_path):
    def written(**sheets):
        railplan.export(today, path := tmp_path / "region.xlsx", force=True)
        book = load_workbook(path)
        for title, rows in sheets.items():
            sheet = book[title] if title in book else book.create_sheet(title)
            for row in rows:
                sheet.append(row)
        book.save(path)
        return path

    return written


def test_the_rules_outlast_conversion_storage_and_export(workbook, tmp_path):
    path = workbook(Rules=ROWS)
    assert railplan.load(path).rules == EXPECTED
    assert railplan.load(railplan.convert(path, tmp_path / "folder")).rules == EXPECTED
    stored = railplan.load_result(railplan.evaluate(path, "baseline").save(tmp_path / "result", report=False))
    railplan.export(stored, tmp_path / "again.xlsx")
    assert railplan.load(tmp_path / "again.xlsx").rules == EXPECTED


def test_a_search_keeps_to_them_on_every_worker(workbook, today):
    result = railplan.solve(workbook(Rules=ROWS), iterations=300, workers=2)
    assert result.objective == "travel-time"
    assert result.run.config["constraints"].keys() == EXPECTED["constraints"].keys()
    assert railplan.evaluate("regional", result, EXPECTED).feasible
    assert result.figures.cost <= today.figures.cost


def test_a_config_overrides_each_rule(workbook):
    path = workbook(Rules=[["key", "value"], ["budget", 1], ["objective", "cost"]])
    assert [breach.rule for breach in railplan.evaluate(path, "baseline").breaches] == ["budget"]
    for budget in (False, 1e9):
        result = railplan.evaluate(path, "baseline", overrides={"constraints.budget": budget, "objective": "profit"})
        assert (result.feasible, result.objective, result.instance.rules["constraints"]) == (True, "profit", {})


def test_they_hold_for_fronts_scenarios_and_timetables(workbook):
    path = workbook(Rules=ROWS)
    front = railplan.front(path, iterations=100, workers=1)
    assert max(plan.figures.cost for plan in front.plans) <= front.today.figures.cost
    path = workbook(Rules=[["key", "value", "stations"], ["max_fleet", 3], ["max_link_trains", 18, "MIL - BIR"]])
    study = railplan.evaluate_scenarios(path, "baseline", {"scenarios": {"works": {"close": [["MIL", "BIR"]]}}})
    assert all("max_fleet" in [own.rule for own in case.result.breaches] for case in study.cases.values())
    timed = railplan.find_timetable(study.cases["base"].result, iterations=50, workers=1)
    assert any("the fleet allows 3" in breach.message for breach in timed.breaches)


@pytest.mark.parametrize(
    ("row", "message"),
    [
        (["budgte", 5], "Did you mean 'budget'"),
        (["budget", "lots"], "the value of budget is 'lots', which is not a number"),
        (["budget"], "the value of budget is missing"),
        (["max_lines", 6], "set twice, to 5 and to 6"),
        (["max_lines", "no"], "both set and switched off"),
        (["max_stations", 2.5], "Expected a whole number"),
        (["transfer_min", 5], "transfer_min is a model parameter"),
        (["fixed_lines", "R9"], "has no line 'R9'"),
        (["max_link_trains", 9, "MIL - NOR"], "there is no link"),
        (["max_link_trains", 9, "MIL - Nowhere"], "unknown station 'Nowhere'"),
        (["budget", 9, "MIL - BIR"], "does not take"),
        (["plugins", "mine.py"], "belongs at the top of a config"),
    ],
)
def test_a_faulty_rule_is_an_error_that_names_its_row(workbook, row, message):
    with pytest.raises(InputError, match=f"sheet 'Rules', row 3: .*{message}"):
        railplan.load(workbook(Rules=[["key", "value", "stations"], ["max_lines", 5], row]))


def test_stations_in_other_columns_never_make_a_rule_for_the_whole_network(workbook):
    path = workbook(Rules=[["key", "value", "From", "To"], ["max_link_trains", 18, "MIL", "Birchwood"]])
    assert railplan.load(path).rules["constraints"] == {"max_link_trains": {"links": [["MIL", "BIR", 18]]}}
    with pytest.raises(InputError, match="row 2: 'MIL - BIR' stands in the column 'Ort'"):
        railplan.load(workbook(Rules=[["key", "value", "Ort"], ["max_link_trains", 18, "MIL - BIR"]]))


@pytest.mark.parametrize(("key", "tight", "loose"), [("max_link_trains", 1, 500), ("min_link_trains", 500, 1)])
@pytest.mark.parametrize("order", [1, -1])
def test_of_two_limits_on_a_link_the_tighter_holds(workbook, key, tight, loose, order):
    rows = [[key, tight, "MIL - BIR"], [key, loose, "MIL - BIR - NOR"]][::order]
    result = railplan.evaluate(workbook(Rules=[["key", "value", "stations"], *rows]), "baseline")
    assert [breach.rule for breach in result.breaches] == [key]


def test_check_names_every_sheet_that_it_did_not_read(workbook, capsys):
    others = {f"Notes {number}": [["text"]] for number in range(7)}
    assert main(["check", str(workbook(Rules=[["Be kind to passengers."]], **others))]) == 0
    printed = capsys.readouterr().out
    (unread,) = (row for row in printed.splitlines() if "sheets not read" in row)
    assert all(repr(title) in unread for title in (*others, "figures", "routes"))
    assert not any(repr(title) in unread for title in ("links", "demand", "lines", "parameters"))
    assert "sheet 'Rules' was not read. Rules need the columns key and value" in printed


@pytest.mark.parametrize("value", [100_000, "today"])
def test_a_rule_among_the_parameters_is_told_where_it_belongs(workbook, value):
    with pytest.raises(InputError, match=r"row \d+: budget is a constraint: it belongs in .* sheet named Rules"):
        railplan.load(workbook(parameters=[["budget", value]]))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("budget = 5", r"c.toml:1: budget: budget is a constraint: it belongs in a config's \[constraints\]"),
        ("[parameters]\nmax_lines = 5", "c.toml:2: .*max_lines is a constraint"),
        ("[constraints]\nobjective = 'cost'", r"c.toml:2: .*objective belongs at the top of a config"),
        ("[constraints]\nbound = false", "bound belongs at the top"),
        ("[constraints]\nelasticity = -1", "elasticity is a model parameter"),
        ("[moves]\nextend = 1\nbudget = 5", "budget is a constraint"),
        ("[[phases]]\ntime_limit = 5", "time_limit belongs at the top"),
        (
            "[parameters.trains.big]\nseats = 5\ndwell_min = 1",
            r"dwell_min is no key of \[trains.big\]. It is a parameter",
        ),
    ],
)
def test_a_misplaced_key_of_a_config_is_told_where_it_belongs(tmp_path, text, message):
    (tmp_path / "c.toml").write_text(text)
    with pytest.raises(InputError, match=message):
        railplan.load_config(tmp_path / "c.toml")


def test_a_table_of_notes_is_no_table_of_rules(workbook):
    instance = railplan.load(workbook(Rules=[["name", "value"], ["Platform length at Ashby", "120 m"]]))
    assert not instance.rules
    assert any("was not read" in notice for notice in instance.notices)


def test_rules_beside_a_workbook_are_read_and_outlast_a_conversion_over_them(workbook, tmp_path):
    workbook()
    (tmp_path / "rules.csv").write_text("key,value,link\nmax_link_trains,18,Millbrook - Birchwood\n")
    expected = {"constraints": {"max_link_trains": {"links": [["MIL", "BIR", 18]]}}}
    assert railplan.load(tmp_path).rules == expected
    assert railplan.load(railplan.convert("regional", tmp_path, force=True)).rules == expected


def test_a_scenarios_result_has_the_rules_that_fit_it_and_the_budget_of_the_base(workbook, today, tmp_path):
    rows = [["key", "value", "stations"], ["budget", "today"], ["max_link_trains", 18, "MIL - BIR"]]
    scenarios = {"scenarios": {"new": {"open": [{"name": "Park", "between": ["MIL", "BIR"], "like": "BIR"}]}}}
    railplan.evaluate_scenarios(workbook(Rules=rows), "baseline", scenarios).save(tmp_path / "study", report=False)
    again = railplan.evaluate(tmp_path / "study" / "scenario-1-new", "baseline")
    assert again.instance.rules["constraints"] == {
        "budget": {"cost": pytest.approx(today.figures.cost)},
        "max_link_trains": {"links": [["MIL", "Park", 18], ["Park", "BIR", 18]]},
    }
    assert "budget" in [breach.rule for breach in again.breaches]


def test_a_column_of_capacities_is_told_to_be_no_rule():
    links = [{"from": "A", "to": "B", "length_km": 5, "Max trains per hour": 1}]
    notices = railplan.from_tables(links, {("A", "B"): 10}).notices
    assert any("'Max trains per hour' limits nothing" in notice for notice in notices)
