import io
import warnings

import pytest
from matplotlib.colors import to_hex
from matplotlib.text import Text

from railplan import InputError, plot
from railplan.views.plots.style import _cjk_font
from tests.results import AWKWARD_NAMES, fork_result, run_record


def texts(figure):
    return {text.get_text() for text in figure.axes[0].texts}


def test_the_map_names_every_station_and_line():
    figure = plot.network(fork_result(), size=5)
    assert texts(figure) == {*"ABCDE", "L1", "L2", "L3"}
    assert max(figure.get_size_inches()) == pytest.approx(5)
    assert texts(plot.network(fork_result(), labels=False)) == set()


def test_widths_on_the_flow_map_follow_the_passengers():
    widths = plot.network(fork_result(), "flow").axes[0].collections[1].get_linewidths()
    assert widths / widths[0] == pytest.approx([1, 370 / 400, 170 / 400, 50 / 400])


def test_the_load_map_is_coloured_as_its_legend_says():
    figure = plot.network(fork_result(), "load")
    names = {key.get_color(): key.get_label() for key in figure.legends[0].legend_handles}
    shown = [names[to_hex(colour)] for colour in figure.axes[0].collections[1].get_colors()]
    assert shown == ["70–85%", "70–85%", "under 50%", "under 50%"]


def test_loads_stand_against_seats():
    (axes,) = plot.loads(fork_result(), "L1").axes
    assert [bar.get_height() for bar in axes.patches] == [400, 370]
    assert axes.lines[0].get_ydata()[0] == 500
    assert len(plot.loads(fork_result()).axes) == 3


def test_convergence_draws_the_trace_of_one_run_or_several():
    result = fork_result(run=run_record())
    best, current, _ = plot.convergence(result).axes[0].lines
    assert (best.get_ydata()[-1], current.get_ydata()[-1]) == (-50_000, -60_000)
    legend = plot.convergence({"one": result, "_two": result}).axes[0].get_legend()
    assert [text.get_text() for text in legend.get_texts()] == ["one", "_two"]


@pytest.mark.skipif(not _cjk_font(), reason="no Chinese font is installed")
@pytest.mark.parametrize("draw", [plot.network, plot.loads])
def test_chinese_and_dollar_signs_are_drawn_without_a_missing_glyph(draw):
    with warnings.catch_warnings(action="error"):
        figure = draw(fork_result(names=AWKWARD_NAMES))
        figure.savefig(io.BytesIO(), format="png")
    assert "北京南" in {text.get_text() for text in figure.findobj(Text)}


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda result: plot.network(result, "flows"), "one of lines, flow, load"),
        (lambda result: plot.network(result, size=0), "size must be"),
        (lambda result: plot.loads(result, ["L9"]), "no line 'L9'"),
        (plot.convergence, "no search"),
    ],
)
def test_mistakes_are_named(call, message):
    with pytest.raises(InputError, match=message):
        call(fork_result())


@pytest.mark.filterwarnings("ignore:Glyph")
def test_a_result_shows_in_a_notebook_without_scripts():
    page = fork_result(names=AWKWARD_NAMES)._repr_html_()
    assert all(part in page for part in ("84,000", "data:image/png;base64,iVBOR", "&lt;/script&gt;&lt;b&gt;x"))
    assert "script>" not in page
