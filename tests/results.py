"""Results for the tests of what shows them, small enough to work out by hand."""

import numpy as np
from attrs import evolve

from railplan import Result
from railplan.core.engine.move_stats import MoveStats
from railplan.core.kernel.assignment import assign
from railplan.core.kernel.network import ServiceNetwork
from railplan.core.kernel.ties import Ties
from railplan.core.record import RunRecord, TracePoint
from tests.networks import network, plan_of

AWKWARD_NAMES = ("</script><b>x</b>", "[bold]=1+1[/]", "北京南", "$x_{$ {{ 7 }} &amp;", "\x1b[2Jred")


def result_for(instance, plan, **fields):
    service = ServiceNetwork(instance, plan)
    assignment = assign(service, Ties(service).draw(np.random.default_rng(0)))
    return Result(assignment=assignment, value=assignment.figures.profit, **fields)


def fork(names=()):
    """A – B – C – E, with D off B. A dwell takes 3 minutes and a transfer 30; a minute is 5 km."""
    instance = network({"AB": 10, "BC": 20, "BD": 40, "CE": 30}, {"AC": 300, "AD": 100, "DE": 50, "CD": 20})
    named = (evolve(station, name=name) for station, name in zip(instance.stations, names, strict=False))
    return evolve(instance, stations=tuple(named) or instance.stations)


def fork_result(*lines, names=(), **fields):
    """By default A–C is direct, A–D and C–D change at B, and D–E changes at B and at C."""
    instance = fork(names)
    return result_for(instance, plan_of(instance, *(lines or ("ABC", "BD", "CE"))), **fields)


def run_record(**fields):
    usual = {
        "variant": "anneal",
        "config": {"seed": 7},
        "seed": 7,
        "workers": 1,
        "iterations": 300,
        "time_limit": None,
        "seconds": 3.0,
        "search_seconds": 2.0,
        "candidates": 300,
        "stopped_by": "budget",
        "start": plan_of(fork(), "ABD", "ABCE"),
        "start_value": -90_000.0,
        "search_value": -50_000.0,
        "trace": (TracePoint(0, 0, None, None), TracePoint(1, 100, -9e4, -9e4), TracePoint(2, 300, -6e4, -5e4)),
        "moves": {"extend": MoveStats(200, 40, 30, 5, 75.0), "reduce": MoveStats(100, 20, 10, 2, 25.0)},
    }
    return RunRecord(**usual | fields)
