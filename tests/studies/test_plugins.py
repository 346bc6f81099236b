"""A plugin is scored truly, or refused."""

import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from rsmasim.access import Design, Plan, Sdma, Stream, Tdma
from rsmasim.arrays import complex_normal, energy
from rsmasim.codes import Code
from rsmasim.config.building import SIMULATED
from rsmasim.config.reading import load_plugins
from rsmasim.errors import InputError, RunError, SolveError
from rsmasim.link import Qam
from rsmasim.measurement import Measurement
from rsmasim.objectives import EnergyEfficiency, MaxMin, Objective, SumRate
from rsmasim.optimizers import Optimizer, Rzf
from rsmasim.rates import RateModel
from rsmasim.receivers import Joint, Lmmse, OneTap, Receiver
from rsmasim.registry import PARTS, Part, register
from rsmasim.studies import Study
from rsmasim.waveforms import Otfs
from tests.helpers import CHEAP, load, means, measure_once, run, save_plugins, scenario

LINE = "optimizer=rzf trials=5 sweep.snr_db=20"


def plugin(base, name="mine", **members):
    return register(name)(type("Mine", (base,), members | {"__module__": __name__}))


def test_the_manual_has_a_short_plugin_of_each_kind():
    texts = save_plugins()
    load_plugins([path.name for path in Path().glob("*.py")])
    ours = {g for g in PARTS for part in PARTS[g].values() if "plugin" in part.__module__}
    assert ours == {*SIMULATED, "estimator"}
    assert max(text.count("\n") for text in texts) <= 40


@pytest.mark.slow
@pytest.mark.parametrize("base", [Receiver, OneTap])
@pytest.mark.parametrize("csit", ["perfect", "gauss_markov csit.samples=20"])
def test_a_receiver_is_scored_by_its_equalisers(base, csit):
    plugin(base, equalizers=lambda self, link, steps: Lmmse().equalizers(link, steps))
    mine, lmmse = (
        means(run(f"{LINE} csit={csit} receiver={r}"), "sum_rate") for r in ("mine", "lmmse")
    )
    assert mine == pytest.approx(lmmse)
    assert csit != "perfect" or mine == pytest.approx(6.664, abs=1e-3)


def test_the_manuals_matched_filter_is_optimal_without_interference_and_poor_with_it():
    save_plugins()
    line = f"{LINE} plugins=[matched_filter.py] receiver=matched_filter"
    assert means(run(f"{line} channel=awgn"), "sum_rate") == pytest.approx(np.log2(101))
    assert means(run(line), "sum_rate") < means(run(f"{LINE} receiver=lmmse"), "sum_rate") - 1


@pytest.mark.parametrize(
    ("base", "members", "line", "words"),
    [
        (Receiver, {"detection": "zf"}, "", "detection is 'zf'"),
        (Receiver, {}, "study=ber", "method equalizers"),
        (Objective, {}, "", "method value"),
        (Optimizer, {}, "", "method design"),
        (Study, {}, "", "method measure_one"),
        (Code, {"encode": lambda self, bits, length: bits}, "study=ber", "method decode"),
        (Otfs, {"modulate": lambda self, bins: 2 * bins}, "", "not unitary"),
        (
            Sdma,
            {"plans": lambda *_: [Plan((Stream("0", (0, 1)),), (0, 1), ((0,), ()))]},
            "",
            "not decode",
        ),
    ],
)
def test_a_part_that_cannot_be_scored_is_refused_before_any_work(base, members, line, words):
    assert issubclass(plugin(base, **members), Part)
    with pytest.raises(InputError, match=words):
        load(f"{base.group}=mine {line}")


@pytest.mark.slow
@pytest.mark.parametrize("study", ["rate", "ber", "throughput study.tuning_draws=2"])
@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda d: Design(d.plan, 2 * d.precoder), "total power limit: it uses 4 times"),
        (lambda d: Design(d.plan.with_bin_power(np.full((3, 16), 2.0)), d.precoder), "power limit"),
        (lambda d: Design(d.plan, d.precoder * np.nan), "NaN"),
        (lambda d: Design(d.plan, d.precoder.T), "shape"),
        (lambda d: d.precoder, "no Design"),
        (lambda d: Design(replace(d.plan, time_share=0.99), d.precoder), "more than all the time"),
    ],
)
def test_a_design_that_cannot_be_sent_fails_its_trial(study, spoil, words):
    plugin(Optimizer, design=lambda self, problem: spoil(Rzf().design(problem)))
    result = run(f"{LINE} optimizer=mine study={study}")
    assert result.failed == 5
    assert words in (result.folder / "failures.log").read_text()


def test_a_design_cannot_ask_for_a_better_receiver():
    def design(self, problem):
        found = Rzf().design(problem)
        return Design(Plan(found.plan.streams, (0, 1), found.plan.orders), found.precoder)

    plugin(Optimizer, design=design)
    for line in ("receiver.sic=false", "receiver.sic_residual=0.1"):
        assert means(run(f"{LINE} {line} optimizer=mine"), "sum_rate") == means(
            run(f"{LINE} {line}"), "sum_rate"
        )


@pytest.mark.slow
@pytest.mark.parametrize(
    "line", ["", "csit=gauss_markov", "channel=rayleigh system.power_limit=per_antenna"]
)
def test_an_objective_of_one_method_reaches_what_the_built_in_one_does(line):
    plugin(Objective, value=lambda self, group_rates: group_rates @ [1.0, 2.0])
    line = f"{line} trials=4 sweep.snr_db=20"
    built_in = means(run(f"{line} objective.weights=[1,2]"), "weighted_sum_rate")
    # Both are local searches, so the general one may end on a slightly better optimum.
    assert 0.997 < means(run(f"{line} objective=mine"), "objective") / np.log(2) / built_in < 1.02


@pytest.mark.parametrize("access", ["rsma", "sdma"])
def test_the_manuals_fair_objective_finds_the_optimum_of_orthogonal_users(access):
    save_plugins()
    np.save("h.npy", np.diag([1, 0.2j])[None])
    line = "channel=file channel.path=h.npy sweep.snr_db=20 objective=proportional_fair"
    found = means(run(f"{line} plugins=[proportional_fair.py] access={access}"), "log_utility")
    power = np.linspace(0.01, 99.99, 9999)
    best = (np.log(np.log2(1 + power)) + np.log(np.log2(1 + 0.04 * (100 - power)))).max()
    assert found == pytest.approx(best, abs=1e-5)


def test_any_concave_objective_splits_the_common_stream_like_water(rng):
    plan = next(iter(load("system.users=4").campaign.jobs.values())).plan
    rates = energy(complex_normal(rng, (30, 5)))
    fair = plugin(Objective, value=lambda self, group_rates: np.log(group_rates).sum(axis=-1))()
    assert fair.shares(plan, rates) == pytest.approx(
        PARTS["objective"]["max_min"]().shares(plan, rates), abs=2e-3
    )


def test_the_manuals_repetition_code_gains_nothing_in_white_noise():
    save_plugins()
    line = "plugins=[repetition.py] channel=awgn optimizer=none study=ber code=repetition"
    result = run(f"{line} code.length=300 code.payload=100 sweep.ebn0_db=3 trials=400")
    assert means(result, "ber") == pytest.approx(Qam(2).awgn_ber(2 * 10**0.3), rel=0.1)


@pytest.mark.parametrize(
    "form", [list, pd.DataFrame, lambda rows: pd.DataFrame(rows).to_dict("list")]
)
def test_a_studys_table_is_stored_and_outlives_its_chunks(form):
    def measure_one(self, scenario, trial, calibration):
        rows = [{"step": np.int64(step), "size": trial + step / 2} for step in range(2)]
        return Measurement({"x": 1.0}, {"steps": form(rows)})

    plugin(Study, measure_one=measure_one)
    line = f"{CHEAP} study=mine sweep.snr_db=[0,5] output_dir=out"
    table = run(f"{line} trials=3").read("steps")
    assert list(table) == ["series", "snr_db", "trial", "step", "size"]
    assert table["size"].tolist() == [0, 0.5, 1, 1.5, 2, 2.5] * 2
    shutil.rmtree("out/chunks")
    run(f"{line} trials=1")
    assert run(f"{line} trials=3").read("steps").equals(table)
    Path("out/steps.parquet").write_text("mine")
    with pytest.raises(RunError, match="overwrite=true"):
        run(f"{line} trials=3")


@pytest.mark.parametrize(
    ("line", "option"),
    [
        ("study=ber", "none"),
        ("study=ber code.length=64", "polar"),
        ("study=ber code=polar", "polar"),
        ("study=ber code.length=64 code=none", "none"),
        ("study=ber axes.n=code.length sweep.n=[64,128]", "polar"),
        ("study=throughput", "polar"),
    ],
)
def test_a_length_chooses_the_polar_code_also_over_a_stored_config(line, option):
    Path("stored.yaml").write_text(load("study=ber").campaign.config_text)
    for experiment in (None, "stored.yaml"):
        assert (
            next(iter(load(line, experiment=experiment).campaign.jobs.values())).code.name == option
        )


@pytest.mark.parametrize("base", [Sdma, Tdma])
@pytest.mark.parametrize("study", ["rate", "ber", "convergence"])
def test_a_scheme_cannot_send_more_than_the_power(base, study):
    def design(self, problem, optimizer):
        found = base.design(self, problem, optimizer)
        return replace(found, precoder=10 * found.precoder)

    plugin(base, design=design)
    with pytest.raises(SolveError, match="uses 100 times"):
        measure_once(scenario(f"channel=rayleigh access=mine study={study} sweep.snr_db=10"))


@pytest.mark.parametrize("base", [Objective, SumRate, MaxMin, EnergyEfficiency])
def test_an_objective_is_optimised_for_its_own_value_whatever_its_base(base):
    plugin(
        base, value=lambda self, rates, power: np.sqrt(rates[..., 0]) + 5 * np.sqrt(rates[..., 1])
    )
    # Orthogonal users: the best split of the power can be found on a grid.
    one = scenario("channel=two_user channel.angle_deg=180 objective=mine sweep.snr_db=10")
    part = np.linspace(0, 1, 10_001)
    best = (np.sqrt(np.log1p(20 * part)) + 5 * np.sqrt(np.log1p(20 * (1 - part)))).max()
    assert measure_once(one)[0, one.main_metric] == pytest.approx(best, rel=1e-5)


@pytest.mark.parametrize("slopes", [lambda r, p: (2 / r, 0 * p), lambda r, p: (1 / r, 1 + 0 * p)])
def test_an_objective_with_a_wrong_gradient_is_refused(slopes):
    plugin(
        Objective,
        value=lambda self, rates: np.log(rates).sum(axis=-1),
        gradient=lambda self, rates, power: slopes(rates, power),
    )
    with pytest.raises(InputError, match="gradient disagrees"):
        load(f"{LINE} objective=mine")


class Wrapped(RateModel):
    def __init__(self, model):
        self.plan, self.model = model.plan, model

    def rates(self, precoders):
        return self.model.rates(precoders)


class Halved(Wrapped):
    def linearize(self, precoders):
        rates, gradients = self.model.linearize(precoders)
        return rates, gradients / 2


def with_model(kind):
    plugin(Joint, rate_model=lambda self, *given: kind(Joint().rate_model(*given)))
    return "channel=rayleigh sweep.snr_db=15 trials=2 optimizer.starts=4 receiver="


def test_a_rate_model_without_a_gradient_gets_a_numerical_one():
    line = with_model(Wrapped)
    mine, joint = (means(run(line + name), "sum_rate") for name in ("mine", "joint"))
    assert mine == pytest.approx(joint, rel=1e-5)
    with pytest.raises(InputError, match="no method bound"):
        load(f"{line}mine optimizer=wmmse")


def test_a_rate_model_with_a_wrong_gradient_is_refused():
    with pytest.raises(InputError, match="linearize disagrees"):
        load(with_model(Halved) + "mine")


@pytest.mark.slow
@pytest.mark.parametrize(
    "line", ["csit=codebook", "csit=gauss_markov study.outage_rate=2 csit.samples=30"]
)
def test_such_a_model_also_gives_the_rates_of_single_channels(line):
    line = f"{line} {with_model(Wrapped)}"
    mine, joint = (run(line + name).results["mean"].to_numpy() for name in ("mine", "joint"))
    assert mine == pytest.approx(joint, rel=1e-2, abs=1e-2)


class Logarithm:
    def value(self, group_rates):
        return np.log(group_rates).sum(axis=-1)


def test_a_value_from_a_mixin_counts_and_keys_that_it_ignores_are_named():
    register("mine")(type("Mine", (Logarithm, SumRate), {"__module__": __name__}))
    plugin(Objective, "plain", value=Logarithm.value)
    line = "channel=rayleigh sweep.snr_db=20 trials=2 objective="
    mine, plain = (means(run(line + name), "objective") for name in ("mine", "plain"))
    assert mine == pytest.approx(plain)
    assert "steers no design" in load(f"{line}mine objective.weights=[1,9]").warnings[0]
    with pytest.raises(InputError, match="no design aims at it"):
        load(f"{line}mine objective.min_rate=1")
