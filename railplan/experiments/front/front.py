"""What `front` returns."""

from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple

import tomli_w
from attrs import asdict, fields_dict, frozen

from railplan.api.result import Result
from railplan.core.errors import InputError
from railplan.core.kernel.assignment import Figures
from railplan.core.model.instance import Instance
from railplan.core.model.plan import Plan
from railplan.experiments.front.archive import Archive
from railplan.experiments.front.blend import Point, point_of
from railplan.formats.answer_folder import AnswerFolder
from railplan.formats.plans.stored import line_records
from railplan.formats.result_folder import checkpoint_in
from railplan.formats.spreadsheet import write_csv
from railplan.formats.storage.documents import write_json
from railplan.formats.storage.instance_file import format_for, write_instance_file
from railplan.plugins.config import Config
from railplan.running.evaluation import evaluated

FOLDER = AnswerFolder("front.json", ("front.csv", "front.html", "instance.json", "config.toml", "plans/*.json"))


class FrontPlan(NamedTuple):
    plan: Plan
    figures: Figures  # the kernel's


@frozen(eq=False, repr=False)
class Front:
    """The plans that no other beats, from the slowest to the quickest. They are numbered from 1."""

    instance: Instance
    against: str
    plans: tuple[FrontPlan, ...]
    today: Result | None
    config: Config
    seconds: float
    candidates: int
    stopped_by: str  # "budget", "interrupt" or "error"
    notices: tuple[str, ...] = ()

    def result(self, number: int) -> Result:
        """One of the plans with its passengers' routes, to save, show or export."""
        if not 1 <= number <= len(self.plans):
            raise InputError(f"There is no plan {number}. The front has {len(self.plans)}, numbered from 1.")
        return Result.of(evaluated(self.instance, self.plans[number - 1].plan, self.config))

    def _points(self) -> list[Point]:
        return [point_of(plan.figures, self.against) for plan in self.plans]

    def spread(self, most: int) -> list[int]:
        """The numbers of up to so many plans that cover the curve evenly."""
        numbered = Archive((point, number) for number, point in enumerate(self._points(), 1))
        numbered.thin(most)
        return numbered.items

    @property
    def beside_today(self) -> tuple[int | None, int | None]:
        """The numbers of the quickest plan that takes no more than today's, and of the cheapest that is no slower.

        Of plans whose times print alike, the cheapest counts as the quickest.
        """
        if self.today is None:
            return None, None
        today, numbered = point_of(self.today.figures, self.against), list(enumerate(self._points(), 1))
        affordable = [(round(point.minutes, 2), number) for number, point in numbered if point.outlay <= today.outlay]
        return (
            min(affordable)[1] if affordable else None,
            min((number for number, point in numbered if point.minutes <= today.minutes), default=None),
        )

    @property
    def _figure_names(self) -> list[str]:
        names = [name for name in fields_dict(Figures) if name != "transfer_shares"]
        return list(dict.fromkeys([self.against, "mean_travel_time", *names]))

    def rows(self) -> list[dict[str, Any]]:
        """One row a plan, as `front.csv` holds them and `pandas.DataFrame` takes them."""
        return [
            {"plan": number}
            | {name: getattr(figures, name) for name in self._figure_names}
            | {"file": f"plans/{number}.json"}
            for number, (_, figures) in enumerate(self.plans, 1)
        ]

    def summary(self) -> dict[str, Any]:
        """What `--json` prints."""
        return {
            "against": self.against,
            "plans": self.rows(),
            "today": self.today and asdict(self.today.figures) | {"feasible": self.today.feasible},
            "seconds": self.seconds,
            "candidates": self.candidates,
            "stopped_by": self.stopped_by,
        }

    def save(self, folder: str | PathLike[str], *, report: bool = True, force: bool = False) -> Path:
        """Write `front.csv`, a file for each plan, and `front.html` unless `report` is false.

        An earlier front or checkpoint there is replaced.
        Other files of the same names, and files that were edited since, raise `InputError` unless `force` is true.
        """
        from railplan.experiments.front.page import render_page

        folder, rows = Path(folder), self.rows()
        checkpoints = [path.name for path in [checkpoint_in(folder)] if path]
        with FOLDER.writing(folder, self.summary(), force=force, obsolete=checkpoints) as stage:
            write_csv(stage / "front.csv", ["plan", *self._figure_names, "file"], [list(row.values()) for row in rows])
            write_instance_file(stage / "instance.json", self.instance)
            (stage / "config.toml").write_text(tomli_w.dumps(self.config.table), "utf-8")
            if report:
                (stage / "front.html").write_text(render_page(self), "utf-8")
            (stage / "plans").mkdir()
            for row, (plan, figures) in zip(rows, self.plans, strict=True):
                lines = line_records(plan, self.instance)
                write_json(
                    stage / row["file"], {"format": format_for(self.instance), **asdict(figures), "lines": lines}
                )
        return folder

    def __repr__(self) -> str:
        return f"<Front {self.instance.name!r}: {len(self.plans)} plans, mean travel time against {self.against}>"
