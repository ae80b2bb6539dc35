from .core.engine import Search as Search
from .core.errors import InputError as InputError
from .core.errors import PluginError as PluginError
from .core.errors import RailplanError as RailplanError
from .core.hookspecs import hookimpl as hookimpl
from .core.instance import Instance as Instance
from .core.instance import Link as Link
from .core.instance import Station as Station
from .core.parameters import Parameters as Parameters
from .core.parameters import TrainType as TrainType
from .core.plan import Edit as Edit
from .core.plan import Line as Line
from .core.plan import Plan as Plan
from .core.protocols import Solution as Solution
from .core.protocols import Verdict as Verdict
from .core.rules import Constraint as Constraint
from .core.rules import Outcome as Outcome
from .result import Result as Result

__version__: str
