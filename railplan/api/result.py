"""What `solve`, `evaluate` and `load_result` return."""

from collections.abc import Callable
from os import PathLike
from pathlib import Path
from typing import Self

from attrs import asdict, evolve, frozen

from railplan.core import result as plain
from railplan.core.errors import RailplanError
from railplan.formats import result_folder


@frozen(eq=False, repr=False, kw_only=True)
class Result(plain.Result):
    """A plan as the kernel scored it, the rules it breaks, and how it was found. It can save and show itself."""

    @classmethod
    def of(cls, result: plain.Result) -> Self:
        if isinstance(result, cls):
            return result
        return evolve(cls(**asdict(result, recurse=False)), runners_up=tuple(map(cls.of, result.runners_up)))

    def save(self, folder: str | PathLike[str], *, report: bool = True, force: bool = False) -> Path:
        """Write the result folder, with `report.html` unless `report` is false.

        An earlier result is replaced. Other files of the same names raise `InputError`, unless `force` is true.
        """
        if not report:
            return result_folder.save_result(self, folder, force=force)
        from railplan.views.report import render_report

        return result_folder.save_result(self, folder, render_report, force=force)

    def _repr_html_(self) -> str:
        from railplan.views.report.notebook import result_html

        return result_html(self)


def as_public(search: Callable[[], plain.Result]) -> Result:
    """What a search gives. If it fails, the error's `result` is public too."""
    try:
        return Result.of(search())
    except RailplanError as error:
        if isinstance(error.result, plain.Result):
            error.result = Result.of(error.result)
        raise


def load_result(folder: str | PathLike[str]) -> Result:
    """A stored result, from its folder or its `plan.json`. The kernel works out its figures again."""
    return Result.of(result_folder.load_result(folder))
