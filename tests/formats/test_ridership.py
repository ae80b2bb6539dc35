"""Ridership tables as operators publish them."""

import datetime

import openpyxl
import pytest

from railplan import load
from railplan.cli import main
from tests.formats.samples import refusal, told, write
from tests.networks import shared

LINKS = "from,to,length_km\nAlt,Berg,100\nBerg,Celle,100\n"
CELLS = "Alt,0,10,20\nBerg,900,0,30\nCelle,800,40,0\n"
AS_WRITTEN = [[0, 10, 20], [900, 0, 30], [800, 40, 0]]
TRANSPOSED = [[0, 900, 800], [10, 0, 40], [20, 30, 0]]
CODED = ",AL,BG,CE\nAL,0,10,20\nBG,900,0,30\nCE,800,40,0\n"


def folder(tmp_path, demand, **others):
    return write(tmp_path, {"links.csv": LINKS, "demand.csv": demand} | {f"{k}.csv": v for k, v in others.items()})


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


@pytest.mark.parametrize(
    ("top", "expected"),
    [
        ("Exit stations,Entry stations->,,WEEKDAY\n,Alt,Berg,Celle\n", TRANSPOSED),
        ("Entry stations,Exit stations\n,Alt,Berg,Celle\n", AS_WRITTEN),
        (",Origin\nDestination,Alt,Berg,Celle\n", TRANSPOSED),
        (",To\nFrom,Alt,Berg,Celle\n", AS_WRITTEN),
        ("Rows are destinations\n,Alt,Berg,Celle\n", TRANSPOSED),
        ("Exit \\ Entry,Alt,Berg,Celle\n", TRANSPOSED),
        ("From → To ↓,Alt,Berg,Celle\n", TRANSPOSED),
        ("From → To,Alt,Berg,Celle\n", AS_WRITTEN),
        ("destination,Alt,Berg,Celle\n", TRANSPOSED),
        ("destination,Alt,Berg,Celle\norigin,,,\n", AS_WRITTEN),
        ("Trips from the survey,,Exit polls\n,Alt,Berg,Celle\n", AS_WRITTEN),
    ],
)
def test_titles_give_the_direction(tmp_path, top, expected):
    assert load(folder(tmp_path, top + CELLS)).demand.tolist() == expected


def test_the_option_settles_the_direction(tmp_path):
    folder(tmp_path, ",Origin\nOrigin,Alt,Berg,Celle\n" + CELLS)
    assert "Choose with --origins" in refusal(load, tmp_path)
    instance = load(tmp_path, origins="columns")
    assert instance.demand.tolist() == TRANSPOSED and told(instance, "although 'Origin' says otherwise")
    assert load(tmp_path, origins="rows").demand.tolist() == AS_WRITTEN


@pytest.mark.parametrize(
    ("last_column", "last_row", "expected"),
    [("Exits", "Entries", TRANSPOSED), ("Total boardings", "Total alightings", AS_WRITTEN)],
)
def test_totals_and_stations_without_trips_are_skipped(tmp_path, last_column, last_row, expected):
    rows = "Alt,0,10,20,0,30\nBerg,900,0,30,0,930\nCelle,800,40,0,,840\nNeu,0,0,0,0,0\n"
    instance = load(folder(tmp_path, f",Alt,Berg,Celle,Neu,{last_column}\n{rows}{last_row},1700,50,50,0,1800\n"))
    assert instance.demand.tolist() == expected
    assert told(instance, "have no trips: 'Neu'") and not told(instance, "add up to")


def test_an_unknown_station_with_trips_is_a_problem(tmp_path):
    assert "unknown station 'Neu'" in refusal(load, folder(tmp_path, ",Alt,Berg,Neu\nAlt,,1,0\nBerg,1,,\nNeu,2,0,0\n"))
    assert load(folder(tmp_path, "entry,exit,trips\nAlt,Berg,5\nNeu,Alt,0\n")).passengers == 10


def test_unknown_codes_are_named_with_guesses(tmp_path):
    for demand in (CODED, "from,to,trips\nAL,BG,1\nBG,CE,2\n"):
        message = refusal(load, folder(tmp_path, demand))
        assert "match no station" in message and "--codes" in message
        assert all(guess in message for guess in ("'AL' = 'Alt'", "'BG' = 'Berg'", "'CE' = 'Celle'"))


@pytest.mark.parametrize(
    "codes",
    [
        "code,station\nAL,Alt\nBG,Berg\nCE,Celle\nXX,Elsewhere\n",
        "AL;Alt\nBG;Berg\nCE;Celle\n",
        "Name,Two-letter code\nAlt,al\nBerg,bg\nCelle,ce\n",
        "stop_id,opened,code\nAlt,1972,AL\nBerg,1973,BG\nCelle,1974,CE\n",
    ],
)
def test_a_table_of_codes(tmp_path, codes):
    assert load(folder(tmp_path, CODED, key=codes), codes=tmp_path / "key.csv").demand.tolist() == AS_WRITTEN


def test_codes_may_merge_swap_or_leave_out_stations(tmp_path):
    folder(tmp_path, CODED)
    assert load(tmp_path, codes={"AL": "Alt", "BG": "Berg", "CE": "Berg"}).demand[:2, :2].tolist() == [
        [0, 30],
        [1700, 0],
    ]
    cut = load(tmp_path, codes={"AL": "Alt", "BG": "Berg", "CE": "-"})
    assert cut.passengers == 910 and told(cut, "890 trips of 'CE' were left out")
    message = refusal(load, tmp_path, codes={"AL": "Alt", "BG": "Berg", "CE": "Cele"})
    assert "the code 'CE' has trips: unknown station 'Cele'" in message
    swapped = load(folder(tmp_path, ",Alt,Berg,Celle\n" + CELLS), codes={"Alt": "Berg", "Berg": "Alt"})
    assert swapped.demand[0].tolist() == [0, 900, 30]


def test_a_code_with_two_meanings_is_a_problem(tmp_path):
    folder(tmp_path, CODED, key="code,station\nAL,Alt\nBG,Berg\nCE,Celle\nAL,Berg\n")
    assert "row 5: the code 'AL' is 'Berg' here and 'Alt' in row 2" in refusal(
        load, tmp_path, codes=tmp_path / "key.csv"
    )


def test_choosing_a_sheet(tmp_path):
    sheets = {
        "Avg Weekday OD": [[None, "Alt", "Celle"], ["Alt", 0, 20], ["Celle", 30, 0]],
        "Avg Sunday OD": [[None, "Alt", "Celle"], ["Alt", 0, 2], ["Celle", 3, 0]],
    }
    net, book = folder(tmp_path / "net", None), workbook(tmp_path / "od.xlsx", **sheets)
    assert "--sheet" in refusal(load, net, demand=book)
    assert [load(net, demand=book, sheet=name).passengers for name in ("Avg Weekday OD", "sunday")] == [50, 5]
    assert "several sheets like 'avg'" in refusal(load, net, demand=book, sheet="avg")
    assert main(["convert", str(net), str(tmp_path / "out"), "--demand", str(book), "--sheet", "weekday"]) == 0
    assert load(tmp_path / "out").passengers == 50
    whole = workbook(tmp_path / "all.xlsx", links=[row.split(",") for row in LINKS.split()], **sheets)
    assert load(whole, sheet="sunday").passengers == 5


@pytest.mark.parametrize("error", ["#N/A", "#REF!", "#NV", "#WERT!", "#NAME?"])
def test_an_error_cell_is_no_station(tmp_path, error):
    links = [["from", "to", "km"], ["Alt", "Berg", 120], ["Alt", error, 20], [error, "Berg", 30]]
    book = workbook(tmp_path / "net.xlsx", links=links, demand=[["from", "to", "trips"], ["Alt", "Berg", 9]])
    message = refusal(load, book)
    assert all(f"row {row}: {error!r} is a spreadsheet's error" in message for row in (3, 4))
    listed = folder(tmp_path / "net", ",Alt,Berg,Celle\n" + CELLS, stations=f"id\nAlt\nBerg\nCelle\n{error}\n")
    assert "row 5" in refusal(load, listed)


def test_a_time_with_a_fraction_of_a_second(tmp_path):
    links = [["from", "to", "time_min"], ["Alt", "Berg", datetime.time(0, 42, 21, 600000)]]
    book = workbook(tmp_path / "net.xlsx", links=links, demand=[["from", "to", "trips"], ["Alt", "Berg", 9]])
    assert load(book).links[0].time_min == pytest.approx(42.36)


def test_barts_workbook_as_published():
    data = shared("data/bart-published")
    options = {"demand": data / "Ridership_201806.xlsx", "sheet": "Avg Weekday OD", "codes": data / "codes.csv"}
    instance = load(data / "gtfs.zip", **options)
    richmond = instance.index("RICH")
    assert round(instance.passengers) == 418_416
    column = [row[1] for row in openpyxl.load_workbook(options["demand"], data_only=True).worksheets[0].values]
    assert instance.demand[richmond].sum() == pytest.approx(column[52] - column[2])  # its entries, less round trips
