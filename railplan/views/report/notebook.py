"""A result in a notebook cell: no scripts, so that it also shows in exported and untrusted notebooks."""

import base64
import io

from railplan.core.result import Result
from railplan.views.analyses.headlines import footnotes, headlines
from railplan.views.analyses.line_table import line_rows
from railplan.views.plots.network_map import network
from railplan.views.report.templating import templates


def result_html(result: Result) -> str:
    image = io.BytesIO()
    network(result).savefig(image, format="png", dpi=150)
    beside = None
    if result.timetable:
        from railplan.views.analyses.timetable_figures import figures_beside

        beside = figures_beside(result, result.timetable)
    template = templates().get_template("notebook.html")
    return template.render(
        result=result,
        beside=beside,
        headlines=headlines(result),
        footnotes=footnotes(result),
        rows=line_rows(result.assignment),
        image=base64.b64encode(image.getvalue()).decode(),
    )
