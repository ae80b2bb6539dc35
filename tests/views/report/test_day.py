"""A day's report in a browser."""

import pytest

import railplan


@pytest.fixture
def page(open_report, tmp_path):
    return open_report(railplan.evaluate("regional-day", "baseline").save(tmp_path) / "report.html")


def test_the_day_shows_intervals_trains_and_the_fleet_by_period(page):
    cells = [" ".join(text.split()) for text in page.locator("#day-plan tbody tr").last.locator("td").all_inner_texts()]
    assert [cell.split()[:2] for cell in cells] == [["30", "min"], ["no", "trains"]] * 2
    assert cells[0].endswith("double")
    assert page.locator("#fleet-in-use td").all_inner_texts() == ["28", "16", "28", "10"]
    assert "in the period" in page.inner_text("#fullest")


def test_the_map_and_its_panel_follow_the_period(page):
    assert page.locator("#map .strand").count() == 4
    page.select_option("#origin", label="Westhaven")
    page.select_option("#destination", label="Saltmarsh")
    assert "Saltmarsh, evening" in page.inner_text("#details")
    assert "18.5 min" in page.inner_text("#details")
    page.click("#day-plan button:text('late')")
    assert page.locator("#map .strand").count() == 3
    assert "29 min" in page.inner_text("#details")
    page.select_option("#line", "3")
    assert "no trains in this period" in page.inner_text("#details")
    page.select_option("#period", label="morning")
    assert "Passengers against 1,800 seats" in page.inner_text("#details")
    page.click(".switch span:text('Load factor')")
    assert "in the fuller direction:" in page.inner_text("#legend")


def test_a_periods_name_stays_text(open_report, tmp_path):
    name = "<img src=x onerror=alert(1)>"
    day = railplan.load("regional", parameters={"periods": {name: {"hours": "6-24", "share": 1}}})
    page = open_report(railplan.evaluate(day, "baseline").save(tmp_path) / "report.html")
    assert name in page.inner_text("#day")
    assert page.locator("img").count() == 0
