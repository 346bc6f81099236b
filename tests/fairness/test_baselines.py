"""A baseline gets the freedoms that its own engineer would give it, at any scale of the rates."""

from pathlib import Path

import numpy as np
import pytest
from scipy.optimize import minimize_scalar

from tests.helpers import measure_once, run, scenario

FLAT = "channel=rayleigh waveform=narrowband"
BEST_SLOTS = f"{FLAT} access=tdma access.slots=optimal system.users=3 sweep.snr_db=15"


def values(line, metric, trials=4):
    found = measure_once(scenario(line), trials)
    return np.array([found[trial, metric] for trial in range(trials)])


def gains(line, trials=4):
    """Each user's SNR if it had all the power, (trials, users)."""
    one = scenario(line)
    return one.power * np.array([(abs(one.paths(t).gain) ** 2).sum(axis=1) for t in range(trials)])


@pytest.mark.parametrize("loss", ["0", "[0,20,80]"])
def test_the_best_slots_level_the_rates(loss):
    line = f"{BEST_SLOTS} objective=max_min system.user_loss_db={loss}"
    level = 1 / (1 / np.log2(1 + gains(line))).sum(axis=1)
    assert values(line, "min_rate") == pytest.approx(level, rel=1e-6)


def test_the_best_slots_meet_the_minimum_rates_and_give_the_rest_to_the_best_user():
    alone = np.log2(1 + gains(BEST_SLOTS))
    best = 1.5 + (1 - (0.5 / alone).sum(axis=1)) * alone.max(axis=1)
    assert values(f"{BEST_SLOTS} objective.min_rate=0.5", "sum_rate") == pytest.approx(best)
    assert values(BEST_SLOTS, "sum_rate") == pytest.approx(alone.max(axis=1))


def test_the_best_slots_serve_an_objective_of_the_users_own():
    Path("root.py").write_text(
        "from rsmasim.objectives import Objective\nfrom rsmasim.registry import register\n"
        "@register('root')\nclass Root(Objective):\n"
        "    def value(self, rates):\n        return (rates**0.5).sum(axis=-1)"
    )
    # By Cauchy and Schwarz, slots in proportion to the rates give the root of their sum.
    best = np.sqrt(np.log(1 + gains(BEST_SLOTS)).sum(axis=1))
    assert values(f"{BEST_SLOTS} plugins=[root.py] objective=root", "objective") == pytest.approx(
        best
    )


@pytest.mark.slow
@pytest.mark.parametrize(
    "line",
    [
        "objective=outage_rate csit=gauss_markov csit.samples=200",
        "objective=max_min channel=leo waveform=otfs csit=gauss_markov system.user_loss_db=[0,0,9]",
        "objective=max_min study=throughput study.tuning_draws=4 system.user_loss_db=[0,0,12]",
        "study=throughput study.adaptation=outage study.tuning_draws=2",
    ],
)
def test_the_best_slots_beat_equal_ones(line):
    equal, best = (
        run(f"{BEST_SLOTS} {line} trials=4 access.slots={s}") for s in ("equal", "optimal")
    )
    assert best.results["mean"][0] > 1.01 * equal.results["mean"][0]


def test_one_user_gets_the_most_efficient_power_from_every_baseline():
    line = f"{FLAT} system.users=1 objective=energy_efficiency sweep.snr_db=40"
    best = [
        -minimize_scalar(lambda p, g=g: -np.log2(1 + g * p) / (p / 0.35 + 1), bounds=(0, 50)).fun
        for g in gains(line)[:, 0] / 1e4
    ]
    for baseline in ("access=tdma", "access=sdma optimizer=mrt", "access=sdma optimizer=rzf"):
        assert values(f"{line} {baseline}", "energy_efficiency") == pytest.approx(best, rel=1e-5)


@pytest.mark.slow
@pytest.mark.parametrize(
    "baseline",
    ["access=tdma", "access=tdma access.slots=optimal", "optimizer=mrt", "optimizer=rzf"],
)
def test_a_higher_limit_never_lowers_the_efficiency(baseline):
    line = f"{FLAT} objective=energy_efficiency {baseline} sweep.snr_db="
    found = np.array([values(f"{line}{db}", "energy_efficiency") for db in (-10, 0, 20, 50)])
    assert (found[1:] >= found[:-1] * (1 - 1e-5)).all()
    assert found[-1] == pytest.approx(found[-2], rel=1e-5)


@pytest.mark.slow
@pytest.mark.parametrize("optimizer", ["mrt", "rzf", "none", "sqp", "wmmse"])
@pytest.mark.parametrize("access", ["rsma", "sdma", "noma", "tdma"])
def test_the_others_fare_as_if_a_blocked_user_were_absent(optimizer, access, rng):
    channel = rng.normal(size=(2, 3, 2)) + 1j * rng.normal(size=(2, 3, 2))
    channel[:, 1] = 0
    np.save("three.npy", channel), np.save("two.npy", channel[:, ::2])
    line = f"channel=file waveform=narrowband access={access} optimizer={optimizer} sweep.snr_db=20"
    with_it, without = (
        values(f"{line} channel.path={n}.npy", "sum_rate", 2) for n in ("three", "two")
    )
    assert with_it == pytest.approx(without, rel=0.02 if optimizer == "wmmse" else 1e-4)


def by_duality(channel, power):
    """SDMA's max-min rate: the uplink's powers that level the SINRs behind MMSE filters."""
    uplink = np.full(len(channel), power / len(channel))
    for _ in range(500):
        total = np.eye(channel.shape[1]) + (channel.conj().T * uplink) @ channel
        own = uplink * np.einsum("km,mk->k", channel, np.linalg.solve(total, channel.conj().T)).real
        sinr = own / (1 - own)
        uplink = uplink / np.sqrt(sinr)
        uplink *= power / uplink.sum()
    assert np.ptp(sinr) < 1e-4 * sinr.max()
    return np.log1p(sinr.min()) / np.log(2)


@pytest.mark.slow
@pytest.mark.parametrize("snr_db", [-10, 10, 50])
@pytest.mark.parametrize("loss", [[0, 60], [0, 100], [60, 0, 30, 90], [*range(0, 80, 10)]])
def test_max_min_reaches_the_optimum_however_unequal_the_users(loss, snr_db):
    sizes = f"system.users={len(loss)} system.antennas={len(loss)} sweep.snr_db={snr_db}"
    line = f"{FLAT} {sizes} objective=max_min system.user_loss_db={str(loss).replace(' ', '')}"
    one = scenario(line)
    best = np.array([by_duality(one.paths(trial).gain, one.power) for trial in range(2)])
    assert values(f"{line} access=sdma", "min_rate", 2) == pytest.approx(best, rel=1e-3, abs=0)
    assert (values(f"{line} access=rsma", "min_rate", 2) >= 0.999 * best).all()


@pytest.mark.parametrize("access", ["rsma", "sdma", "noma"])
def test_a_weak_user_gets_all_that_it_could_on_its_own(access):
    line = f"{FLAT} objective=max_min system.user_loss_db=[0,60] sweep.snr_db=10 access={access}"
    assert values(line, "min_rate") == pytest.approx(np.log2(1 + gains(line)[:, 1]), rel=1e-3)


@pytest.mark.slow
@pytest.mark.parametrize("access", ["rsma", "sdma", "noma"])
def test_weights_and_minimum_rates_work_at_any_scale(access):
    line = f"{FLAT} sweep.snr_db=10 access={access} system.user_loss_db="
    near, far = (f"{line}[0,{db}] objective.min_rate={5 * 10 ** (-db / 10)}" for db in (40, 90))
    assert values(far, "sum_rate") == pytest.approx(values(near, "sum_rate"), rel=5e-3)
    assert values(far, "rate_user_1") == pytest.approx(np.full(4, 5e-9), rel=1e-3, abs=0)
    near, far = (f"{line}[0,{db}] objective.weights=[{10 ** (1 - db / 10)},1]" for db in (40, 90))
    expected = values(near, "weighted_sum_rate")
    assert 1e5 * values(far, "weighted_sum_rate") == pytest.approx(expected, rel=5e-3)


def test_a_faint_beam_to_a_strong_user_is_still_sent():
    line = f"{FLAT} objective=max_min access=sdma system.user_loss_db=[0,70] sweep.snr_db=80"
    assert measure_once(scenario(f"{line} study=ber"))[0, "ber"].total == 4
