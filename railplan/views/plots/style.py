"""What the figures share."""

import io
from functools import cache
from typing import Any

from matplotlib import font_manager, rcParams
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter

from railplan.views.wording import amount

INK = "#1b2430"
PAGE_WIDTH = 7.0  # inches: the text of a journal's page
CJK_FONTS = (
    "Noto Sans CJK SC",
    "Noto Sans CJK JP",
    "PingFang SC",
    "Hiragino Sans GB",
    "Microsoft YaHei",
    "SimHei",
    "WenQuanYi Zen Hei",
    "Arial Unicode MS",
)


class NotebookFigure(Figure):
    """A figure that shows in a notebook though pyplot does not know it, so that nobody has to close it."""

    def _repr_png_(self) -> bytes:
        image = io.BytesIO()
        self.savefig(image, format="png", dpi=110)
        return image.getvalue()


@cache
def _cjk_font() -> list[str]:
    installed = {font.name for font in font_manager.fontManager.ttflist}
    return [name for name in CJK_FONTS if name in installed][:1]


def name_style(size: float) -> dict[str, Any]:
    """Text properties for users' names: the user's font with a Chinese one behind it, and `$` only a character."""
    return {
        "fontfamily": [*rcParams["font.family"], *_cjk_font()],
        "fontsize": size,
        "parse_math": False,
        "usetex": False,
    }


def tidy(axes: Axes, size: float) -> None:
    axes.spines[["top", "right"]].set_visible(False)
    axes.tick_params(labelsize=size, length=2)
    axes.yaxis.set_major_formatter(FuncFormatter(lambda value, _: amount(value)))
