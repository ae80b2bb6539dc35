"""The report in a browser."""

import csv
import json
import re
import shlex
from itertools import combinations, pairwise

import numpy as np
import pytest
from attrs import evolve

import railplan
from railplan import Instance, Link, Plan, Station
from railplan.cli import main
from railplan.core.record import Breach
from tests.results import AWKWARD_NAMES, fork_result, result_for, run_record
from tests.views.corridor import BRANCH, LOCAL, corridor, corridor_plan, corridor_result


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    result = railplan.solve("china-26-1", iterations=300, workers=1, seed=3, overrides={"polish": False})
    return result.save(tmp_path_factory.mktemp("china"))


@pytest.fixture
def stored(folder):
    return json.loads((folder / "plan.json").read_text("utf-8"))


@pytest.fixture
def china(open_report, folder):
    page = open_report(folder / "report.html")
    page.click(".switch >> text=Lines")
    page.uncheck("#even")
    return page


@pytest.fixture
def show(open_report, tmp_path):
    return lambda result: open_report(railplan.write_report(result, tmp_path / "report.html"))


def number(text):
    return float(re.sub(r"[^\d.-]", "", text))


def words(page, selector):
    return " ".join(page.inner_text(selector).split())


def settled(page):
    page.evaluate("() => new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))")


def station_place(page, station):
    settled(page)
    marker = page.locator(f"#map circle[data-station='{station}']")
    return np.array([float(marker.get_attribute(axis)) for axis in ("cx", "cy")])


def test_the_figures_equal_plan_json(china, stored):
    def shown(key):
        (text,) = set(china.locator(f"[data-figure={key}]").all_inner_texts())
        return number(text)

    for key in ("profit", "income", "cost", "ideal_income", "upper_bound", "train_km", "trains", "line_count"):
        assert shown(key) == pytest.approx(stored[key], abs=0.5)
    assert shown("mean_travel_time") == pytest.approx(stored["mean_travel_time"], abs=0.005)
    shares = dict(zip(("direct_share", "one_transfer", "two_transfers"), stored["transfer_shares"], strict=True))
    for key, share in (shares | {"load_factor": stored["load_factor"]}).items():
        assert shown(key) == pytest.approx(100 * share, abs=0.05)
    assert number(china.inner_text("[data-change=profit] td:nth-child(2)")) == pytest.approx(
        stored["start_value"], abs=1
    )


def test_every_station_has_a_label_and_none_overlap(china):
    rows = china.locator("#map .label").evaluate_all(
        "(labels) => labels.flatMap((label) => [...label.children].map((row) =>"
        "[row.x.baseVal[0].value, row.y.baseVal[0].value, row.getComputedTextLength()]))"
    )
    assert china.locator("#map .label").count() == 26
    for (x, y, width), (other_x, other_y, other_width) in combinations(rows, 2):
        assert abs(x - other_x) >= (width + other_width) / 2 or abs(y - other_y) >= 11.5


def test_the_modes_switch(china, stored):
    assert china.locator("#map .strand").count() == len(stored["lines"])
    flows = {}
    for line in stored["lines"]:
        for *ends, out, back in zip(line["stations"], line["stations"][1:], *line["loads"], strict=False):
            flows[frozenset(ends)] = flows.get(frozenset(ends), 0) + out + back
    china.click("text=Passenger flow")
    links = china.locator("#map .link-use").evaluate_all(
        "(links) => links.map((link) => [Number(link.getAttribute('stroke-width')), link.textContent])"
    )
    name, _, use = max(links)[1].partition(": ")
    assert (china.locator("#map .strand").count(), len(links)) == (0, len(flows))
    assert frozenset(name.split(" – ")) == max(flows, key=flows.get)
    assert number(use.split()[0]) == pytest.approx(max(flows.values()), abs=0.5)
    china.click(".switch >> text=Load factor")
    assert "95–100%" in china.inner_text("#legend")


def test_a_line_from_the_table_shows_its_loads(china, stored):
    line = stored["lines"][2]
    china.click("#lines .chip >> nth=2")
    assert china.locator("#details .itinerary button").all_inner_texts() == line["stations"]
    loads = [number(text.split()[1]) for text in china.locator("#details .bar").all_inner_texts()]
    assert loads == pytest.approx(line["loads"][0], abs=0.5)
    assert china.get_attribute("#map .leg", "data-line") == "2"
    china.click("#clear")
    assert china.locator("#map .leg").count() == 0


def test_clicks_on_the_map_pick_a_station_a_line_and_a_destination(china, stored):
    china.click("#map .label:has-text('Wuhan')")
    serving = [line["id"] for line in stored["lines"] if "Wuhan" in line["stations"]]
    assert china.locator("#details .chip").all_inner_texts() == serving
    china.click("#clear")
    badge = china.locator("#map .badge").first
    line = badge.text_content()
    badge.click()
    assert words(china, "#details").startswith(f"{line}:")
    china.select_option("#origin", label="Beijing")
    china.click("#map .label:has-text('Wuhan')")
    assert words(china, "#details").startswith("Beijing to Wuhan")


def test_the_worst_pair_has_the_routes_of_routes_csv(china, folder):
    origin, destination = china.inner_text("#most-lost .link >> nth=0").split(" – ")
    with (folder / "routes.csv").open(encoding="utf-8-sig") as file:
        legs = [row for row in csv.DictReader(file) if (row["origin"], row["destination"]) == (origin, destination)]
    china.click("#most-lost .link >> nth=0")
    assert sorted(china.locator("#details .chip").all_inner_texts()) == sorted(leg["line"] for leg in legs)
    changes = {leg["board"] for leg in legs} - {origin}
    assert set(china.locator("#map .station.change").all_text_contents()) == changes


def test_journeys_of_the_worked_example(show):
    page = show(fork_result(run=run_record()))
    page.select_option("#origin", label="D")
    page.select_option("#destination", label="E")
    assert words(page, "#details") == (
        "D to E Travel time 150 min Ideal time 96 min Beyond the ideal 54 min (56.3%) "
        "Before (the start of the search) 123 min Passengers a day 50 50 passengers, 2 transfers "
        "D L2 40 min B change, 30 min L1 20 min C change, 30 min L3 30 min E"
    )
    page.select_option("#origin", label="A")  # nobody travels from A to E
    assert "A quickest route, 1 transfer A L1 33 min C" in words(page, "#details")
    page.select_option("#origin", label="E")
    assert "two different stations" in words(page, "#details")
    assert "extend 200 40 30 5 75.0%" in words(page, "#moves")


def test_the_table_sorts_by_numbers_and_by_names(china, stored):
    def ids():
        return china.locator("#lines .chip").all_inner_texts()

    km = {line["id"]: line["km"] for line in stored["lines"]}
    for descending in (True, False):
        china.click("#lines th:has-text('km')")
        assert [km[line] for line in ids()] == sorted(km.values(), reverse=descending)
    china.click("#lines th >> nth=0")
    assert ids() == [f"L{count + 1}" for count in range(len(km))]


def test_zooming_dragging_and_even_spacing(china):
    middle = int(china.get_attribute("#map .label:has-text('Wuhan')", "data-station"))
    start = station_place(china, middle)
    box = china.locator("#map").bounding_box()
    centre = np.array([box["width"], box["height"]]) / 2
    china.click("#zoom-in")
    zoomed = station_place(china, middle)
    assert zoomed - centre == pytest.approx(1.5 * (start - centre), abs=0.1)
    china.mouse.move(400, 500)
    china.mouse.down()
    china.mouse.move(440, 520, steps=2)
    china.mouse.up()
    assert station_place(china, middle) - zoomed == pytest.approx([40, 20], abs=0.1)
    china.click("#zoom-fit")
    assert station_place(china, middle) == pytest.approx(start)
    china.check("#even")
    assert station_place(china, middle) != pytest.approx(start, abs=1)


def test_the_keyboard_works_the_controls(show):
    page = show(fork_result())
    page.focus("[value=lines]")
    page.keyboard.press("ArrowRight")
    assert "Passengers a day" in page.inner_text("#legend")
    for key in ("Tab", "ArrowDown"):
        page.keyboard.press(key)
    assert words(page, "#details").startswith("L1: A – C")
    page.keyboard.press("Escape")
    assert page.is_visible("#overview")
    for key in ["Tab"] * 5:
        page.keyboard.press(key)
    start = station_place(page, 1)
    for key in ("+", "ArrowLeft"):
        page.keyboard.press(key)
    assert station_place(page, 1) != pytest.approx(start, abs=1)
    page.keyboard.press("0")
    assert station_place(page, 1) == pytest.approx(start)
    page.press("#lines th:has-text('km') button", "Enter")
    assert page.inner_text("#lines .chip >> nth=0") == "L2"


def test_names_stay_text(show):
    page = show(fork_result(names=AWKWARD_NAMES, run=run_record(), breaches=(Breach("<i>", 1, "<b>x</b>"),)))
    for index, name in enumerate([*AWKWARD_NAMES[:4], "\\x1b[2Jred"]):
        page.select_option("#station", str(index))
        assert page.inner_text("#details h3 >> nth=0") == name
        assert name in page.inner_text("#lines")
    assert page.text_content("#map .label[data-station='2']") == "北京南"
    assert page.locator("b:text-is('x')").count() == 0
    assert "<i>: <b>x</b>" in page.inner_text("#breaches")


def test_an_overloaded_plan_that_strands_passengers_shows_both(show):
    instance = fork_result().instance.with_parameters({"trains.single.seats": 200})
    page = show(railplan.evaluate(instance, Plan([railplan.Line((0, 1, 2), {"single": 1})])))
    assert "infeasible" in page.inner_text("#breaches")
    assert page.locator("#lines .profile .over").count() == 2
    page.click("#most-lost .link >> nth=0")
    assert "Travel time no route" in words(page, "#details")
    page.click(".switch >> text=Load factor")
    assert "over 100% no trains" in words(page, "#legend")


def test_it_prints_the_map_and_the_folded_parts_without_the_controls(china):
    parts = ("#map", ".line-changes table", ".controls")
    assert list(map(china.is_visible, parts)) == [True, False, True]
    china.emulate_media(media="print")
    china.evaluate("dispatchEvent(new Event('beforeprint'))")
    assert list(map(china.is_visible, parts)) == [True, True, False]


def test_the_command_on_the_page_repeats_the_run(china, folder, stored, monkeypatch):
    with china.expect_download() as download:
        china.click("a[download]")
    download.value.save_as(folder / "config.toml")
    monkeypatch.chdir(folder)
    assert main(shlex.split(china.inner_text("#command"))[1:]) == 0
    assert json.loads((folder / "repeated/plan.json").read_text("utf-8"))["lines"] == stored["lines"]


def test_a_national_network_stays_small_and_opens(show, tmp_path):
    rng, grid = np.random.default_rng(0), np.arange(361).reshape(19, 19).tolist()
    paths = [*grid, *zip(*grid, strict=True)]
    stations = tuple(Station(f"S{index}", x=index % 19, y=index // 19) for index in range(361))
    links = tuple(Link(a, b, rng.uniform(20, 90)) for path in paths for a, b in pairwise(path))
    instance = Instance(stations, links, rng.uniform(0, 50, (361, 361)) * (1 - np.eye(361)))
    page = show(result_for(instance, Plan.of(paths)))
    assert (tmp_path / "report.html").stat().st_size < 3e6
    page.select_option("#origin", label="S360")
    page.select_option("#destination", label="S0")
    assert f"Passengers a day {instance.demand[360, 0]:.1f}" in words(page, "#details")


def test_the_map_and_the_chart_tell_calls_from_passes(show):
    page = show(corridor_result())
    assert page.locator("#map .call").count() == 4 + 2 + 2
    express = page.locator(".pattern tbody tr", has_text="express").locator("td")
    assert express.evaluate_all("(cells) => cells.map((cell) => cell.children.length)") == [1, 0, 0, 1, 0, 0]
    page.click("#map .label[data-station='1']")
    assert words(page, "#details").endswith("1 line calling R A – D every 30 min 1 line passing X A – D every 60 min")
    page.click("#lines .chip:text('X')")
    assert "Service express Runs every 60 min" in words(page, "#details")
    assert "End to end 26 min" in words(page, "#details")
    assert words(page, "#details").endswith("A ↕ 40 (40.0%) passes B, C D")


def test_a_journey_shows_its_waits_and_the_lines_that_may_be_taken(show):
    page = show(corridor_result())
    page.select_option("#origin", label="E")
    page.select_option("#destination", label="A")
    assert words(page, "#details").endswith(
        "Passengers an hour 30 30 passengers, 1 transfer E wait 30 min for the train S 10 min every 60 min "
        "D change, 5 min wait 10 min for the first train of 2 lines "
        "R 32 min every 30 min, taken by 67% X 26 min every 60 min, taken by 33% A"
    )
    assert page.locator("#map .leg").count() == 3


def test_changes_from_todays_plan_are_ranked_and_fit_a_phone(show):
    instance = evolve(corridor(), baseline=corridor_plan(LOCAL, BRANCH))
    page = show(corridor_result(instance=instance))
    # The express saves 240 passengers 7 minutes each, at 0.5 a minute, and costs 160.
    assert words(page, "#effects tbody").endswith("+680 EUR +160 EUR -6.46 min +680 EUR")
    assert "a gain in the model only" in words(page, "#summary")
    page.set_viewport_size({"width": 360, "height": 700})
    assert page.evaluate("document.documentElement.scrollWidth") == 360


def test_lines_are_found_by_the_stations_where_they_call(china, stored):
    china.fill("#find", "wuhan")
    serving = [line["id"] for line in stored["lines"] if "Wuhan" in line["stations"]]
    assert china.locator("#lines .chip:visible").all_inner_texts() == serving
