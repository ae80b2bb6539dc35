import pytest
from attrs import evolve

from railplan import InputError, load_config
from railplan.experiments.experiment import read_experiment
from tests.experiments.workbench import instance, set_up, variant

HEAD = 'instances = ["tiny"]\nseeds = 1\n'


def test_it_crosses_instances_settings_variants_and_seeds(tmp_path):
    text = """
        instances = ["tiny", { source = "tiny", name = "slow", seeds = [7], parameters = { transfer_min = 50 } }]
        variants = ["anneal", "mine.toml"]
        seeds = 3
        [sweep]
        penalty_value = [0.1, 2]
        constraints.max_lines = [2, 3, false]
    """
    (tmp_path / "mine.toml").write_text('extends = "paper-random"')
    experiment = read_experiment(set_up(tmp_path, text))
    assert len({trial.key for trial in experiment.trials}) == len(experiment.trials) == (3 + 1) * 2 * 2 * 3
    assert (experiment.baseline, experiment.figures) == ("anneal", ("cost", "mean_travel_time"))
    for trial in experiment.trials:
        setting, config = dict(trial.label.setting), trial.config
        assert (config.name, config.seed) == (trial.label.variant, trial.label.seed)
        assert config.parameters["penalty_value"] == setting["penalty_value"]
        assert bool(config.constraints) == bool(setting["constraints.max_lines"])
        assert trial.instance.parameters.transfer_min == (50 if trial.label.instance == "slow" else 30)


def test_a_budget_replaces_that_of_a_preset_but_not_a_variants_own(tmp_path):
    text = """time_limit = 5
        [variants]
        paper = "paper-random"
        own = { iterations = 9, workers = 2, bound = true }
        [set]
        transfer_min = 12
    """
    paper, own = (trial.config for trial in read_experiment(set_up(tmp_path, HEAD + text)).trials)
    assert (paper.time_limit, paper.iterations, paper.workers, paper.bound) == (5, None, 1, False)
    assert (own.time_limit, own.iterations, own.workers, own.bound) == (None, 9, 2, True)
    assert paper.parameters == own.parameters == {"transfer_min": 12}


def test_a_key_changes_with_every_input_and_with_no_name(tmp_path):
    def key(network=None, name="a", seed=1, **keys):
        experiment = {"instances": [network or instance()], "variants": {name: keys}, "seeds": [seed]}
        return read_experiment(experiment).trials[0].key

    assert key() == key(name="b") == key(evolve(instance(), name="other"))
    longer = evolve(instance(), links=(evolve(instance().links[0], length_km=61), *instance().links[1:]))
    changed = [key(instance(701)), key(longer), key(instance().with_parameters({"dwell_min": 2})), key(seed=2)]
    changed += [key(iterations=5), key(acceptance="improving"), key(parameters={"line_cost": 1})]
    assert len({key(), *changed}) == 1 + len(changed)

    path = set_up(tmp_path, HEAD + variant("a", tmp_path))
    before = read_experiment(path).trials[0].key
    (tmp_path / "probe.py").write_text((tmp_path / "probe.py").read_text().replace("no luck", "bad luck"))
    assert read_experiment(path).trials[0].key != before


def test_a_loaded_config_serves_as_a_variant():
    config = load_config("paper-dedicated", {"transfer_min": 9})
    (trial,) = read_experiment({"instances": [instance()], "variants": [config], "seeds": 1, "iterations": 4}).trials
    assert (trial.label.variant, trial.config.iterations) == ("paper-dedicated", 4)
    assert trial.config.parameters == {"transfer_min": 9}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (HEAD, "needs `variants`"),
        (HEAD + "variants = [", "not valid TOML"),
        (HEAD + "variants = []", "study.toml:3: variants: Expected a list that is not empty"),
        (HEAD + 'varients = ["anneal"]', "study.toml:3: .*Did you mean 'variants'"),
        (HEAD + 'variants = ["aneal"]', "study.toml:3: .*Did you mean 'anneal'"),
        (HEAD + 'variants = ["anneal", "anneal"]', "Two of them are called 'anneal'"),
        (HEAD + 'variants = [{ acceptance = "always" }]', r"\[variants.NAME\]"),
        (HEAD + '[variants.a]\nacceptance = "improvng"', "study.toml:4: variants.a.acceptance: .*'improving'"),
        (HEAD + 'baseline = "aneal"\nvariants = ["anneal"]', "study.toml:3: .*Did you mean 'anneal'"),
        (HEAD + 'figures = ["costs"]\nvariants = ["anneal"]', "Did you mean 'cost'"),
        (HEAD + 'time_limit = "long"\nvariants = ["anneal"]', "study.toml:3: .*Expected a number"),
        (HEAD + 'variants = ["anneal"]\n[set]\ntransfer_mn = 3', "study.toml:5: .*Did you mean 'transfer_min'"),
        (HEAD + 'variants = ["anneal"]\n[sweep]\npenalty_value = 3', "study.toml:5: .*Expected a list"),
        (HEAD + 'variants = ["anneal"]\n[sweep]\npenalty_value = [1, -1]', "study.toml:4: .*must be a number"),
        (HEAD + 'variants = ["anneal"]\n[sweep]\npenalty_value = [1, 1.0]', "listed twice"),
        (HEAD + 'variants = ["anneal"]\n[sweep]\nseed = [1, 2]', "own `seeds`"),
        (HEAD + 'variants = ["anneal"]\n[sweep]\ntransfer_min = [1]', "anneal on tiny: transfer_min"),
        ('instances = ["tiny"]\nseeds = [1, 1]\nvariants = ["anneal"]', "different seeds"),
        ('instances = ["tiny"]\nseeds = 1e15\nvariants = ["anneal"]', "limit is 100,000"),
        ('instances = ["china-35-4"]\nvariants = ["anneal"]', "study.toml:1: .*no file, folder or example"),
        ('instances = [{ source = "tiny", two_wy = true }]\nvariants = ["anneal"]', "Did you mean 'two_way'"),
    ],
)
def test_a_mistake_is_named_with_its_place(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read_experiment(set_up(tmp_path, text))
