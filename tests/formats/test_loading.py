import pytest

import railplan
from railplan import PluginError, hookimpl, load
from tests.formats.samples import NATIVE, refusal, told, write
from tests.networks import network


@pytest.mark.parametrize("scenario", [1, 2, 3])
@pytest.mark.parametrize(("size", "income"), [(26, 3.97e7), (35, 10.82e7)])
def test_bundled_examples(size, income, scenario):
    instance = load(f"china-{size}-{scenario}")
    assert instance.size == size and instance.ideal_income == pytest.approx(income, rel=0.02)
    assert told(instance, "reconstruction")


def test_what_is_no_instance(tmp_path):
    assert "Did you mean 'china-35-1'?" in refusal(load, "china35-1")
    assert "is no instance that railplan knows" in refusal(load, tmp_path)
    assert "is not in the format 'lintim'" in refusal(load, write(tmp_path, NATIVE), format="lintim")
    assert "Did you mean 'encoding'?" in refusal(load, tmp_path, encodng="cp1252")
    assert "Unknown encoding" in refusal(load, tmp_path, encoding="hex")


def test_other_demand_for_any_instance(tmp_path):
    write(tmp_path, {"peak.csv": "from,to,demand\nA,B,3\nB,A,4\n"})
    assert load(network({"AB": 5}, {"AB": 9}), demand=tmp_path / "peak.csv").demand.tolist() == [[0, 3], [4, 0]]


class Pairs:
    def recognises(self, path):
        return path.suffix == ".pairs"

    def read(self, path, options):
        ends = path.read_text().split()
        return network(dict.fromkeys(ends, 10), {ends[0]: 100})


class Count:
    suffixes = (".count",)

    def __init__(self, word="lines"):
        self.word = word

    def write(self, result, path):
        path.write_text(f"{len(result.plan.lines)} {self.word}")


class Formats:
    @hookimpl
    def railplan_readers(self):
        return {"pairs": Pairs}

    @hookimpl
    def railplan_writers(self):
        return {"count": Count}


def test_readers_and_writers_are_plugins(tmp_path):
    write(tmp_path, {"net.pairs": "AB BC", "bad.pairs": ""})
    instance = load(tmp_path / "net.pairs", plugins=[Formats], parameters={"dwell_min": 1})
    assert (instance.size, instance.parameters.dwell_min) == (3, 1)
    result = railplan.evaluate(instance, railplan.load_plan([["A", "B"]], instance))
    target = railplan.export(result, tmp_path / "plan.count", options={"word": "Linie"}, plugins=[Formats])
    assert target.read_text() == "1 Linie"
    with pytest.raises(PluginError, match="The reader 'pairs' raised IndexError"):
        load(tmp_path / "bad.pairs", plugins=[Formats])
