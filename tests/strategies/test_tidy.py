"""What tidying takes out of a plan, and what it leaves."""

import pytest
from attrs import evolve

import railplan
from railplan.running.setup import problem_of
from railplan.strategies.polish.tidy import Tidy
from tests.networks import network, plan_of

TRAINS = {
    "small": {"seats": 100, "cost_per_km": 1, "cost_per_set": 500},
    "large": {"seats": 150, "cost_per_km": 2, "cost_per_set": 900},
}
DAY = {"period_min": 1080, "wait_share": 0.5, "dwell_min": 0, "transfer_min": 5, "trains": TRAINS}


def tidied(instance, plan, options=None, **rules):
    config = railplan.load_config({"objective": "travel-time", "constraints": rules})
    problem, before = problem_of(instance, config), railplan.evaluate(instance, plan, config)
    assert before.feasible
    after = Tidy(**options or {}).polish(before.assignment, problem, None, lambda: False)
    assert not problem.breaches(after)
    return {"".join("ABCD"[stop] for stop in line.stops): line.trains for line in after.plan.lines}


def test_two_trains_of_another_type_go_if_that_is_cheaper():
    instance = network({"AB": (50, 45)}, {"AB": 5000}, **DAY)
    assert tidied(instance, plan_of(instance, ("AB", {"small": 70, "large": 2}))) == {"AB": {"small": 72}}


def test_they_go_even_if_the_seats_need_one_more_train():
    instance = network({"AB": (50, 45)}, {"AB": 7300}, **DAY)
    plan = plan_of(instance, ("AB", {"small": 70, "large": 2}))
    assert tidied(instance, plan, max_line_trains=73) == {"AB": {"small": 73}}
    assert tidied(instance, plan, max_line_trains=72, budget=8000) == {"AB": {"small": 70, "large": 2}}


def test_a_trainset_for_one_run_goes_only_within_the_tolerance():
    """A trainset makes 12 runs. The 73rd train saves the passengers of A – B 0.1 min, or 0.2% of their 52.4 min."""
    alone, among_others = (network({"AB": (50, 45), "BC": (50, 45)}, {"AB": 5000, "BC": n}, **DAY) for n in (1, 7000))
    lines = ("AB", {"small": 73}), ("BC", {"small": 72})
    assert tidied(among_others, plan_of(among_others, *lines))["AB"] == {"small": 72}
    assert tidied(alone, plan_of(alone, *lines), {"tolerance": 0.001}, min_line_trains=72)["AB"] == {"small": 73}
    assert tidied(among_others, plan_of(among_others, *lines), {"tolerance": 0})["AB"] == {"small": 73}


def shuttle_network():
    instance = network({"AB": (50, 45), "BC": (5, 5)}, {"AB": 6000, "BC": 40}, **DAY)
    return instance, plan_of(instance, ("ABC", {"small": 72}), ("BC", {"small": 36}))


def test_a_shuttle_that_is_nearly_empty_goes_unless_a_rule_needs_it():
    instance, plan = shuttle_network()
    assert tidied(instance, plan) == {"ABC": {"small": 72}}
    assert "BC" in tidied(instance, plan, min_link_trains={"links": [["B", "C", 108]]})


def test_near_today_a_slight_change_is_undone_and_todays_lines_are_left_alone():
    instance = network({"AB": (50, 45), "BC": (5, 5), "CD": (5, 5)}, {"AB": 3000, "BC": 5, "CD": 5}, **DAY)
    odd = "CD", {"small": 70, "large": 2}
    today = plan_of(instance, ("AB", {"small": 36}), ("BC", {"small": 36}), odd)
    plan = plan_of(instance, ("AB", {"small": 72}), ("BC", {"small": 48}), odd)
    found = tidied(evolve(instance, baseline=today), plan, max_changed_lines=3)
    assert found == {"AB": {"small": 72}, "BC": {"small": 36}, "CD": odd[1]}


def test_on_a_day_each_period_is_tidied():
    periods = {"early": {"hours": "06:00-15:00", "share": 0.5}, "late": {"hours": "15:00-24:00", "share": 0.5}}
    instance = network({"AB": (50, 45)}, {"AB": 5000}, **DAY | {"periods": periods})
    line = plan_of(instance, "AB").lines[0].with_periods({"early": {"small": 36}, "late": {"small": 34, "large": 2}})
    assert tidied(instance, railplan.Plan([line])) == {"AB": {"small": 72}}


@pytest.mark.parametrize("seed", range(3))
def test_a_run_gives_up_no_more_than_the_tolerance_and_says_what_it_did(seed):
    instance, _ = shuttle_network()
    config = {"objective": "travel-time", "constraints": {"budget": 9500, "max_line_trains": 72}, "bound": False}
    plain, tidy = (
        railplan.solve(instance, config | own, iterations=1000, workers=1, seed=seed) for own in ({"tidy": False}, {})
    )
    assert tidy.value <= plain.value * 1.002
    assert tidy.figures.cost < plain.figures.cost
    assert f"from {plain.figures.cost:,.0f} to {tidy.figures.cost:,.0f}" in tidy.run.notices[-1]


@pytest.mark.parametrize(("trains", "notices"), [(73, 1), (72, 0)])
def test_a_run_names_the_oddities_that_its_rules_keep(trains, notices):
    instance = network({"AB": (50, 45)}, {"AB": 5000}, **DAY)
    rules = {"min_line_trains": trains, "max_line_trains": trains, "max_lines": 1}
    result = railplan.solve(instance, {"constraints": rules, "bound": False}, iterations=300, workers=1)
    assert sum("L1 needs a trainset for only 1 of its runs." in text for text in result.run.notices) == notices
    assert len(result.run.notices) == notices


@pytest.mark.parametrize(("passengers", "notices"), [(20, 1), (900, 0)])
def test_a_run_with_a_timetable_names_them_too(passengers, notices):
    instance = network({"AB": (50, 20)}, {"AB": passengers}, **DAY)
    rules = {"min_line_trains": 18, "max_lines": 1}
    result = railplan.solve(instance, {"constraints": rules}, timetable=True, iterations=300, workers=1)
    assert sum("L1 is nowhere 10% full" in text for text in result.timetable.run.notices) == notices


def test_a_start_that_tidying_would_make_worse_stays_and_its_oddities_are_named():
    instance, plan = shuttle_network()
    config = {"objective": "travel-time", "bound": False}
    result = railplan.solve(instance, config, start=plan, iterations=0, workers=1)
    assert len(result.plan.lines) == 2
    assert result.run.notices == (
        "Tidying found no way to mend these within the rules, and do no worse than the start: L2 is nowhere 10% full.",
    )


def test_a_plugin_may_have_the_name_of_a_later_built_in_one():
    class Mine:
        @railplan.hookimpl
        def railplan_polishers(self):
            return {"tidy": object}

    assert isinstance(railplan.load_config(plugins=[Mine()]).tidy.plugin, Tidy)


@pytest.mark.parametrize(
    ("trains", "options", "takes_the_lead"),
    [(30, {}, True), (30, {"tolerance": 0.0001}, False), (30, {"bargain": 1000}, False), (36, {}, False)],
)
def test_a_runner_up_that_is_as_good_and_much_cheaper_takes_the_lead(trains, options, takes_the_lead):
    """Six trains fewer on B – C cost its few passengers 3 min, or 0.05% of the mean, and save 6% of the cost."""
    instance = network({"AB": (50, 45), "BC": (50, 45)}, {"AB": 5000, "BC": 40}, **DAY)
    config = railplan.load_config({"objective": "travel-time"})
    problem = problem_of(instance, config)
    best, other = (
        railplan.evaluate(instance, plan_of(instance, ("AB", {"small": 72}), ("BC", {"small": n})), config).assignment
        for n in (36, trains)
    )
    assert (Tidy(**options).leader([best, other], problem, problem.judge(best).value) is other) == takes_the_lead


def three_lines(trains, seed):
    """A – B is at its limit, so one change can only give a few passengers more trains, and gains under 0.1%."""
    instance = network({"AB": (50, 45), "BC": (50, 45), "CD": (50, 45)}, {"AB": 3500, "BC": 40, "CD": 38}, **DAY)
    today = plan_of(instance, ("AB", {"small": 40}), ("BC", {"small": trains}), ("CD", {"small": trains}))
    rules = {"max_changed_lines": 1, "max_line_trains": 40, "max_stations": 2, "max_lines": 3}
    config = {"objective": "travel-time", "bound": False, "constraints": rules}
    settings = {"start": today, "iterations": 1500, "workers": 1, "seed": seed}
    result = railplan.solve(instance, config, overrides={"search.length": 150}, **settings)
    return railplan.evaluate(instance, today, "travel-time"), result


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("trains", [37, 38])
def test_a_slight_gain_is_tidied_as_far_as_the_start_allows_and_no_further(trains, seed):
    today, result = three_lines(trains, seed)
    for own in (result, *result.runners_up):
        assert own.value < today.value
        assert all(set(line.trains) == {"small"} for line in own.plan.lines), "large trains cost more, for nothing"


def test_a_run_says_why_a_better_plan_is_only_its_runner_up():
    """Doubling either branch saves its passengers 22.5 min. The short one has 10 fewer, and costs much less."""
    links, demand = {"AB": (50, 45), "BC": (150, 45), "CD": (10, 45)}, {"AB": 2400, "BC": 1000, "CD": 990}
    instance = network(links, demand, **DAY | {"trains": {"small": TRAINS["small"]}})
    today = plan_of(instance, ("AB", {"small": 24}), ("BC", {"small": 12}), ("CD", {"small": 12}))
    rules = {"max_changed_lines": 1, "max_line_trains": 24, "max_stations": 2, "max_lines": 3}
    config = {"objective": "travel-time", "bound": False, "constraints": rules}
    result = railplan.solve(instance, config, overrides={"search.length": 300}, start=today, iterations=3000, workers=1)
    (other,) = result.runners_up
    assert result.value - other.value == pytest.approx(10 * 22.5 / 4390, abs=1e-3)
    assert f"costs {other.figures.cost:,.0f} instead of {result.figures.cost:,.0f}. So the" in result.run.notices[-1]
