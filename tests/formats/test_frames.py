import subprocess
import sys

import igraph
import numpy as np
import pytest

from railplan import Link, from_tables, load
from tests.formats.samples import DEMAND, NATIVE, assert_same, refusal, write


def test_frames_equal_the_files(tmp_path):
    pandas = pytest.importorskip("pandas")
    clean = load(write(tmp_path, NATIVE))
    text = dict.fromkeys(["id", "from", "to", "origin", "destination"], str)
    stations, links, demand = (pandas.read_csv(tmp_path / name, dtype=text, keep_default_na=False) for name in NATIVE)
    square = pandas.DataFrame(DEMAND, index=stations["name"], columns=list(stations["id"]))
    by_pair = demand.set_index(["origin", "destination"])
    for form in (
        demand,
        np.array(DEMAND),
        square,
        by_pair,
        by_pair["passengers"],
        demand.pivot(index="origin", columns="destination", values="passengers"),
    ):
        assert_same(from_tables(links, form, stations.set_index("id")), clean)
    links.loc[1, ["length_km", "time_min"]] = np.nan
    assert "links, row 3: length_km and time_min are missing" in refusal(from_tables, links, demand, stations)


def test_a_frame_of_numbered_stations():
    pandas = pytest.importorskip("pandas")
    links = pandas.DataFrame({"source": [0, 1], "target": [1, 2], "distance": [1.234, 5]})
    instance = from_tables(links, pandas.DataFrame([[0, 1, 2], [3, 0, 4], [5, 6, 0]]))
    assert instance.links[0] == Link(0, 1, 1.234) and instance.demand[2].tolist() == [5, 6, 0]


def test_a_graph():
    graph = igraph.Graph([(0, 1), (1, 2)], edge_attrs={"time_min": [4, 6]}, vertex_attrs={"name": ["a", "b", "c"]})
    instance = from_tables(graph, {("a", "c"): 7}, parameters={"dwell_min": 1})
    assert instance.links == (Link(0, 1, None, 4), Link(1, 2, None, 6))
    assert instance.demand[2, 0] == 7 and instance.ideal_ticks[0, 2] == 11_000
    graph.to_directed("arbitrary")
    assert "one-way edges" in refusal(from_tables, graph, {("a", "c"): 7})
    assert from_tables(graph, {("a", "c"): 7}, two_way=True).links == instance.links


def test_a_matrix_is_checked():
    links = [{"from": "b", "to": "a", "km": 5}]
    assert "`stations` must give the order" in refusal(from_tables, links, np.ones((2, 2)))
    assert "must be a 2 × 2 matrix" in refusal(from_tables, links, np.ones((3, 3)), ["a", "b"])
    assert "'nan', which is not a number" in refusal(from_tables, links, np.array([[0, np.nan], [1, 0]]), ["a", "b"])
    assert from_tables(links, np.array([[0, 2], [1, 0]]), ["a", "b"]).demand.tolist() == [[0, 2], [1, 0]]


def test_pandas_is_not_needed():
    code = "import sys, railplan; sys.modules['pandas'] = None; print(railplan.from_tables([(1, 2, 9)], [(1, 2, 3)]))"
    assert "2 stations, 1 links, 6 trips" in subprocess.check_output([sys.executable, "-c", code], text=True)
