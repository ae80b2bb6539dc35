"""The search as the author of a railway plugin annotates it: its `problem` is a `LineProblem`."""

from typing import TYPE_CHECKING

from railplan.core.engine import search as engine
from railplan.core.problem import LineProblem

if TYPE_CHECKING:
    Search = engine.Search[LineProblem]
else:
    Search = engine.Search  # `isinstance` refuses a class with a type argument
