"""What looks promising, and what a plan is worth."""

from railplan.core.hookspecs import Classes, hookimpl
from railplan.evaluators.heuristics import DirectGain, LoadFactor, RandomOrder
from railplan.evaluators.kernel_scorer import KernelScorer
from railplan.evaluators.scoring.scorer import CompiledScorer


@hookimpl
def railplan_evaluators() -> Classes:
    return {"load-factor": LoadFactor, "direct-gain": DirectGain, "random-order": RandomOrder}


@hookimpl
def railplan_scorers() -> Classes:
    return {"kernel": KernelScorer, "compiled": CompiledScorer}
