import re
import zipfile

import openpyxl
import pytest

from railplan import Link, load
from railplan.formats import limits
from tests.formats.samples import DEMAND, NATIVE, assert_same, refusal, told, write
from tests.networks import shared


@pytest.fixture
def clean(tmp_path):
    return load(write(tmp_path / "clean", NATIVE))


def test_the_clean_folder(clean):
    assert [(s.id, s.name, s.lat) for s in clean.stations[:2]] == [
        ("007", "Zürich HB", 47.378),
        ("NA", "Genève", 46.2102),
    ]
    assert clean.links == (Link(0, 2, 1062.5, 231), Link(2, 1, 215.25, 122.5))
    assert clean.demand.tolist() == DEMAND
    assert told(clean, "stands for both")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
def test_encodings(tmp_path, clean, encoding):
    assert_same(load(write(tmp_path, {name: text.encode(encoding) for name, text in NATIVE.items()})), clean)


def test_chinese_tables(tmp_path):
    files = {
        "links.csv": "起点,终点,里程\n北京,天津,131\n天津,深圳,900\n",
        "demand.csv": "起点,终点,客流\n北京,深圳,5\n",
    }
    instance = load(write(tmp_path, {name: text.encode("gb18030") for name, text in files.items()}))
    assert [station.id for station in instance.stations] == ["北京", "天津", "深圳"]
    assert told(instance, "GB18030")


@pytest.mark.parametrize(
    ("name", "encoding"), [("Москва", "cp1251"), ("서울 대전 부산", "cp949"), ("東京えき", "cp932")]
)
def test_an_encoding_that_cannot_be_told_is_asked_for(tmp_path, name, encoding):
    write(tmp_path, NATIVE, stations=f"id,name\n007,A\nNA,{name}\nOL,C\n".encode(encoding))
    message = refusal(load, tmp_path)
    assert "stations.csv, row 3: the encoding cannot be told" in message and "--encoding" in message
    assert load(tmp_path, encoding=encoding).stations[1].name == name


@pytest.mark.parametrize(
    "links",
    [
        "from;to;length_km;time_min\n007;OL;1.062,5;231\nOL;NA;215,25;122,5\n",
        "sep=;\nfrom;to;length_km;time_min\n007;OL;1 062,5;231\nOL;NA;215,25;122,5",
        'from,to,length_km,time_min\r007,OL,"1,062.5",231\rOL,NA,215.25,122.5\r',
        "SOURCE\tTarget\tDistance (km)\tTravel time\n007\tOL\t1'062.5\t231\nOL\tNA\t215.25\t122.5\n",
        'Links, as of May\n\n,,,\n from , to ,length_km,time_min\n\n "007" , OL ,1062.5, 231 \nOL,NA,215.25,122.5,,\n',
        "no,time_min,to,from,owner,length_km\n1,231,OL,007,x,1062.5\n2,122.5,NA,OL,y,215.25\n\nSource: a survey\n",
        "from,to,length_km,time_min\nZürich HB,olten,1062.5,231\nOL,Gene\u0300ve,215.25,122.5\nTotal,,1277.75,353.5\n",
        "from,to,length_km,time_min\n007,OL,1062.5,231\nOL,007,1062.5,231\nOL,NA,215.25,122.5\n",
        "from;to;length_km;time_min\n007;OL;1062,5;231;;to be checked\nOL;NA;215,25;122,5\n",
        "from,to,length (m),time (s)\n007,OL,1062500,13860\nOL,NA,215250,7350\n",
        "from,to,length,time\n,,[m],[min]\n007,OL,1062500,231\nOL,NA,215250,122.5\n",
        "from,to,length,time\n007,OL,1062.5 km,3:51:00\nOL,NA,215250 m,122.5 min\n",
    ],
)
def test_links_as_people_save_them(tmp_path, clean, links):
    assert_same(load(write(tmp_path, NATIVE, links=links)), clean)


@pytest.mark.parametrize(
    "demand",
    [
        'Origin,Destination,Demand\n007,NA,"12,500"\n007,OL,"1,250.5"\nNA,OL,45\n',
        "from;to;trips\n007;NA;12.500\n007;OL;1250,5\nNA;OL;40\nNA;OL;5\nOL;OL;9\n",
        ",007,NA,OL\n007,0,12500,1250.5\nNA,12500,0,45\nOL,1250.5,45,0\n",
        "Table,1\nfrom/to,007,NA,OL\n007,-,12500,1250.5\nNA,,x,45\nOL,,,-\n",
        ",007,NA,OL\n007\nNA,12500\nOL,1250.5,45\n",
        ",007,NA,OL\n007,0,12500,1250.5\nNA,0,0,45\nOL,0,0,0\n",
        ",NA,OL\n007,12500,1250.5\nNA,,45\n",
        "007,NA,OL\n007,0,12500,1250.5\nNA,12500,0,45\nOL,1250.5,45,0\n",
        ";Olten;Genève;Zürich HB;Total\nZürich HB;1.250,5;12.500;;13.750,5\n"
        "Genève;45;;;45\nTotal;1.295,5;12.500;0;13.795,5\n",
        "id,name,007,NA,OL,Remarks\n007,Zürich HB,,12500,1250.5,checked\nNA,Genève,,,45,\n",
    ],
)
def test_demand_as_people_save_it(tmp_path, clean, demand):
    instance = load(write(tmp_path, NATIVE, demand=demand))
    assert_same(instance, clean)
    assert not told(instance, "add up to")


def test_demand_in_both_directions_is_taken_as_given(tmp_path):
    write(tmp_path, NATIVE, demand="origin,destination,passengers\n007,NA,5\nNA,007,0\nNA,OL,2\n")
    assert load(tmp_path).demand.tolist() == [[0, 5, 0], [0, 0, 2], [0, 0, 0]]
    assert load(write(tmp_path, NATIVE), mirror=False).demand.tolist() == [[0, 12500, 1250.5], [0, 0, 45], [0, 0, 0]]


def test_a_matrix_has_origins_in_its_rows_unless_its_corner_says_otherwise(tmp_path):
    cells = ",007,NA,Total\n007,,5,99\nNA,7,,7\n"
    instance = load(write(tmp_path, NATIVE, demand=cells))
    assert instance.demand[0, 1] == 5
    assert told(instance, "row 2: a total is 99, but its cells add up to 5")
    assert load(write(tmp_path, NATIVE, demand="to\\from" + cells)).demand[0, 1] == 7


def test_repeats_and_trips_to_the_same_station_get_a_notice(tmp_path):
    instance = load(write(tmp_path, NATIVE, demand="from,to,demand\nNA,OL,1\nNA,OL,2\nNA,NA,3\n"))
    assert instance.passengers == 6
    assert told(instance, "row 3: the pair 'Genève' – 'Olten' is repeated") and told(
        instance, "row 4: trips to the same"
    )


def test_links_name_the_stations_when_their_table_is_absent(tmp_path):
    instance = load(write(tmp_path, NATIVE, stations=None))
    assert [station.id for station in instance.stations] == ["007", "OL", "NA"]
    assert instance.demand[0, 2] == 12500


def test_an_ambiguous_number_is_settled_by_an_option(tmp_path):
    write(tmp_path, NATIVE, demand="origin;destination;passengers\n007;NA;7\nNA;OL;1,234\n")
    message = refusal(load, tmp_path)
    assert "demand.csv, row 3: passengers is '1,234', which is ambiguous" in message and "--decimal" in message
    assert load(tmp_path, decimal="point").demand[1, 2] == 1234
    assert load(tmp_path, decimal="comma").demand[1, 2] == 1.234


def test_directions_that_disagree_are_settled_by_an_option(tmp_path):
    write(tmp_path, NATIVE, links="from,to,time_min\n007,OL,30\nOL,NA,9\nOL,007,34\n")
    message = refusal(load, tmp_path)
    assert "links.csv, row 4" in message and "34 here and 30 in row 2" in message and "--two-way" in message
    assert load(tmp_path, two_way=True).links[0].time_min == 32


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"links": "from,to,time\n007,OL,1\nOL,Genf,2\n"}, "links.csv, row 3: unknown station 'Genf'. Did you mean"),
        ({"links": "from,to,time\n007,OL,-1\nOL,NA,2\n"}, "links.csv, row 2: time is '-1', and must not be negative"),
        ({"links": "from,to,time\n007,OL,0\nOL,NA,2\n"}, "row 2: time is '0', and must be above 0"),
        ({"links": "from,to,time\n007,OL,\nOL,NA,2\n"}, "row 2: time_min is missing"),
        ({"links": "from,to,time\n007,OL,nan\nOL,NA,2\n"}, "row 2: time is 'nan', which is not a number"),
        ({"links": "from,to,time\n007,OL,1,5\nOL,NA,2\n"}, "row 2: there are 4 cells under 3 titles"),
        ({"links": "from,to,time\n007,007,1\nOL,NA,2\n"}, "row 2: the link 'Zürich HB' – 'Zürich HB' ends where"),
        (
            {"links": "from,to,time\n007,OL,1\n"},
            "demand.csv, row 2: there is demand 'Zürich HB' – 'Genève', but no tracks",
        ),
        ({"links": "from,to,length,distance\n007,OL,1,2\n"}, "'length' and 'distance' could each be length_km"),
        ({"links": "from,to,weight\n007,OL,1\n"}, "row 1: there is no column length_km or time_min"),
        ({"links": 'from,to,time\n007,OL,1\n"OL,NA,2\n'}, "links.csv, row 3: the row cannot be read"),
        ({"links": None}, "has no links.csv"),
        ({"demand": None}, "has no demand.csv"),
        ({"demand": ""}, "demand.csv is empty"),
        ({"demand": "from,to,demand\n007,NA,\n"}, "demand.csv, row 2: demand is missing"),
        ({"demand": "from,to,demand\n007,NA,1e99\n"}, "row 2: demand is '1e99', and the limit is"),
        ({"demand": "007,NA,5\nNA,OL,6\n"}, "there is no column origin, destination, passengers"),
        ({"demand": ",0007,NA,OL\n007,,1,2\nNA,3,,4\n"}, "row 1: unknown station '0007'"),
        ({"demand": ",007,NA\n007,,1,1\nNA,3,,3\n"}, "row 2: cell 4 has no station above it"),
        ({"demand": ",007,NA\n007,,1\n007,,3\n"}, "row 3: the matrix names 'Zürich HB' twice"),
        ({"stations": "id\n007\nNA\nOL\nNA\n"}, "stations.csv, row 5: the station 'NA' is in row 3 too"),
        ({"stations": "id,lat,lon\n007,120,40\nNA\nOL\n"}, "row 2: lat is 120, beyond 90 degrees"),
        ({"stations": "id,terminal\n007,maybe\nNA\nOL\n"}, "row 2: terminal is 'maybe'"),
        (
            {"stations": "id,name\n007,Hof\nNA,Hof\nOL,Olten\n", "demand": "from,to,demand\nHof,OL,1\n"},
            "demand.csv, row 2: 'Hof' is ambiguous: 2 stations have that name. Use one of their ids: '007', 'NA'",
        ),
    ],
)
def test_a_mistake_is_named_with_its_place(tmp_path, changes, message):
    assert message in refusal(load, write(tmp_path, NATIVE, **changes))


@pytest.mark.parametrize(("cells", "expected"), [("yes,0,", [1, 0, 1]), ("x,,x", [1, 0, 1]), (",,", [1, 1, 1])])
def test_terminals(tmp_path, cells, expected):
    write(tmp_path, NATIVE, stations="id,terminal\n007,{}\nNA,{}\nOL,{}\n".format(*cells.split(",")))
    assert [station.terminal for station in load(tmp_path).stations] == expected


def test_parameters_are_changed_before_they_are_checked(tmp_path):
    write(tmp_path, NATIVE | {"parameters.toml": "speed_kmh = 90\ntransfer_min = 1\n"})
    assert "must be at least dwell_min" in refusal(load, tmp_path)
    parameters = load(tmp_path, parameters={"dwell_min": 0}).parameters
    assert (parameters.speed_kmh, parameters.transfer_min, parameters.dwell_min) == (90, 1, 0)
    write(tmp_path, {"parameters.toml": "speed_kmh = 90\ntransfer_mins = 1\n"})
    assert "parameters.toml, row 2: Unknown parameter 'transfer_mins'. Did you mean" in refusal(load, tmp_path)


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def test_a_workbook_has_a_sheet_a_table(tmp_path):
    path = workbook(
        tmp_path / "net.xlsx",
        Edges=[["Our links"], [], [None, "From", "To", "km"], [None, 1, 2.0, 1.234], [None, 2, 3, "7,5"]],
        OD=[[None, 1, 2, 3], [1, None, 10, 20], [2, None, None, 30]],
        Parameters=[["key", "value"], ["max_transfers", 1], ["dwell_min", 0.5]],
    )
    for instance in (load(path), load(tmp_path)):
        assert instance.links == (Link(0, 1, 1.234), Link(1, 2, 7.5))
        assert instance.demand.tolist() == [[0, 10, 20], [10, 0, 30], [20, 30, 0]]
        assert (instance.parameters.max_transfers, instance.parameters.dwell_min) == (1, 0.5)


def test_a_formula_counts_as_its_saved_value_and_never_as_empty(tmp_path):
    path = workbook(
        tmp_path / "n.xlsx", links=[["from", "to", "km"], ["A", "B", 5]], demand=[[None, "B"], ["A", "=2*3"]]
    )
    assert "sheet 'demand', row 2: the cell under 'B' is '=2*3', which is not a number" in refusal(load, path)
    with zipfile.ZipFile(path) as unsaved, zipfile.ZipFile(tmp_path / "saved.xlsx", "w") as saved:
        for name in unsaved.namelist():
            saved.writestr(name, re.sub(rb"</f><v ?(/>|></v>)", b"</f><v>6</v>", unsaved.read(name)))
    assert load(tmp_path / "saved.xlsx").passengers == 12


def test_limits(tmp_path):
    write(tmp_path, NATIVE, stations="id\n" + "\n".join(map(str, range(1001))))
    assert "1,001 stations, and railplan plans at most 1,000" in refusal(load, tmp_path)
    write(tmp_path, NATIVE, demand="\n" * (limits.MAX_ROWS + 1))
    assert "the table is too large" in refusal(load, tmp_path)
    with (tmp_path / "demand.csv").open("wb") as file:
        file.truncate(limits.MAX_TABLE_BYTES + 1)
    assert "the limit is 100 MB" in refusal(load, tmp_path)


def test_an_archive_is_refused_by_its_unpacked_size(tmp_path, monkeypatch):
    monkeypatch.setattr("railplan.formats.tables.workbook.MAX_WORKBOOK_BYTES", limits.MEGABYTE)
    with zipfile.ZipFile(tmp_path / "big.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/workbook.xml", " " * 2 * limits.MEGABYTE)
    assert "unpacked, holds 2.0 MB, and the limit is 1 MB" in refusal(load, tmp_path / "big.xlsx")


def test_the_dutch_network():
    instance = load(shared("data/dutch-intercity"))
    assert (instance.size, len(instance.links), instance.symmetric) == (23, 30, True)
    assert instance.demand[instance.index("Ut"), instance.index("Arnhem")] == 4244
