"""Interference limits and sensing, against closed forms, and with every other part."""

from dataclasses import dataclass, replace

import numpy as np
import pytest

from rsmasim.access import Design, Sdma, Users
from rsmasim.arrays import complex_normal
from rsmasim.channels import Paths
from rsmasim.constraints import Constraint, Fisher, Rules, Scene
from rsmasim.csit import ChannelEstimate
from rsmasim.errors import InfeasibleError, InputError
from rsmasim.objectives import SumRate
from rsmasim.optimizers import PowerLimit, Problem, Sqp
from rsmasim.rates import EquivalentChannel
from rsmasim.rates.base import central_differences
from rsmasim.reports.views.beams import ANGLES_DEG, patterns
from rsmasim.waveforms import Narrowband
from tests.helpers import load, means, measure_once, outside, pairs, reference_table, run, scenario
from tests.tiles.test_tile_designs import values

FLAT = "channel=rayleigh waveform=narrowband"
LIMIT, GAIN = (
    "constraint=interference constraint.limit_db=-3",
    "constraint=sensing constraint.gain=0.3",
)
BOUND = "constraint=sensing constraint.crb_deg=2 constraint.targets_deg=[-30,20]"
BOTH = "constraint=[interference,sensing] constraint.limit_db=5 constraint.gain=0.05"


def in_plane(row, other, power, bounds):
    """The best gain of `row`, with the power along the unit `other` kept within `bounds`."""
    along = abs(np.vdot(other, row))
    across = np.sqrt(np.vdot(row, row).real - along**2)
    spent = np.clip(power * along**2 / (along**2 + across**2), *bounds)
    return (along * np.sqrt(spent) + across * np.sqrt(power - spent)) ** 2


@pytest.mark.slow
@pytest.mark.parametrize(("snr_db", "limit_db"), [(-10, -25), (10, -3), (30, -20), (50, -20)])
@pytest.mark.parametrize("antennas", [3, 32])
def test_one_user_under_a_limit_has_the_best_beam_of_the_plane(snr_db, limit_db, antennas):
    one = scenario(
        f"{FLAT} constraint=interference constraint.limit_db={limit_db} system.users=1 "
        f"system.antennas={antennas} sweep.snr_db={snr_db}"
    )
    found = measure_once(one, 3)
    for trial in range(3):
        other = one.listeners(trial, "protected_users").flat_channel[0]
        size = np.linalg.norm(other)
        most = 10 ** (limit_db / 10) / size**2
        gain = in_plane(one.paths(trial).gain[0], other / size, one.power, (0, most))
        assert found[trial, "sum_rate"] == pytest.approx(np.log2(1 + gain), rel=1e-4)
        assert found[trial, "interference_db"] <= limit_db + 1e-3


@pytest.mark.parametrize("share", [0.1, 0.6, 0.99])
@pytest.mark.parametrize("more", ["", "constraint.beams=0", "constraint.cancelled=true"])
def test_one_user_and_one_target_have_the_best_beam_of_the_plane(share, more):
    one = scenario(
        f"{FLAT} constraint=sensing constraint.gain={share} constraint.targets_deg=30 {more} "
        "system.users=1 system.antennas=4 access=sdma sweep.snr_db=10"
    )
    found, toward = measure_once(one, 3), np.exp(-0.5j * np.pi * np.arange(4)) / 2
    for trial in range(3):
        gain = in_plane(one.paths(trial).gain[0], toward, 10, (10 * share, 10))
        assert found[trial, "sum_rate"] == pytest.approx(np.log2(1 + gain), rel=1e-4)
        assert found[trial, "target_gain"] >= share * (1 - 1e-4)


def test_the_bound_of_one_target_is_that_of_the_receiving_line():
    one = scenario(
        f"{FLAT} system.antennas=4 constraint=sensing constraint.crb_deg=1"
        " constraint.receive_antennas=6"
    )
    beam = np.pad(np.full((4, 1), 1.5 + 0j), ((0, 0), (0, 2)))
    information = 2 * 64 * 0.01 * 36 * np.pi**2 * 6 * 35 / 12
    found = one.rules(0).metrics(one.plan, beam)
    assert found["crb_deg"] == pytest.approx(np.degrees(information**-0.5))
    assert found["target_gain"] == pytest.approx(9 / one.power)


@pytest.mark.parametrize(
    "line",
    [
        f"{BOUND} constraint.gain=0.1 system.antennas=3 system.user_antennas=2",
        f"{LIMIT} system.protected_users=2 precoding.subcarriers=2 csit=gauss_markov",
        "objective=secrecy_rate system.eavesdroppers=2 access=noma system.users=3",
        "objective=secrecy_rate study.blocklength=5000 precoding.subcarriers=2",
        "study.blocklength=5000 receiver=lmmse receiver.design=own study.dispersion=gaussian",
        f"{FLAT} study.blocklength=500 csit=gauss_markov csit.rho=0.999",
    ],
)
def test_every_gradient_is_that_of_its_row(rng, line):
    one = scenario(f"{line} sweep.snr_db=15")
    problem = replace(one.problem(0, one.geometry(0)), sharpness=30.0)
    plan = problem.plans[0]
    shape = (2, plan.beam_count * problem.geometry.antennas, len(plan.streams))
    precoders = problem.limit.fill(complex_normal(rng, shape))
    model = problem.model(plan, problem.geometry.belief.spread(8))
    linearize = (lambda p: problem.rules.linearize(plan, p)) if problem.rules else model.linearize
    numerical = central_differences(lambda p: linearize(p)[0], precoders)[1]
    assert abs(numerical).max() > 0
    assert linearize(precoders)[1] == pytest.approx(numerical, abs=1e-3 * abs(numerical).max())


@pytest.mark.slow
@pytest.mark.parametrize(
    "given",
    pairs(
        rows=[LIMIT, GAIN, BOUND, BOTH, ""],
        access=["sdma", "rsma", "noma"],
        goal=[
            "objective=max_min",
            "objective=energy_efficiency",
            "objective=secrecy_rate",
            "objective.min_rate=0.01 study.blocklength=500 study.block_error=0.01",
        ],
        system=[
            f"{FLAT} csit=gauss_markov csit.rho=0.98",
            f"{FLAT} system.user_antennas=2",
            "receiver=lmmse receiver.sic_residual=0.01",
            "precoding.subcarriers=1",
            "csit=gauss_markov csit.rho=0.99 system.power_limit=per_antenna",
        ],
    ),
)
def test_all_work_with_each_other(given):
    line = "{rows} access={access} {goal} {system}".format(**given)
    line += " system.antennas=4 waveform.delay_bins=2 waveform.doppler_bins=1 optimizer.starts=4"
    found = measure_once(scenario(f"{line} sweep.snr_db=20 optimizer.samples=16"))
    assert 0.1 < found[0, "sum_rate"] < 40
    assert found.get((0, "interference_db"), -9) <= (5.001 if BOTH in line else -2.999)
    assert found.get((0, "crb_deg"), 0) <= 2.001
    assert found.get((0, "target_gain"), 1) >= 0.2999 * (GAIN in line)


@pytest.mark.slow
@pytest.mark.parametrize("rows", [LIMIT, GAIN, BOUND, BOTH])
def test_rsma_never_loses_to_sdma_and_no_row_gains_rate(rows):
    line = f"{FLAT} system.antennas=4 system.users=3 objective=max_min sweep.snr_db=20"
    free, rsma, sdma = (values(f"{line} {own}", 2) for own in ("", rows, f"{rows} access=sdma"))
    assert (free + 1e-4 >= rsma).all()
    assert (rsma >= sdma - 1e-9).all()


@pytest.mark.parametrize(
    "line",
    [
        "optimizer=rzf",
        "optimizer=none",
        "optimizer=mrt access=tdma",
        "access=tdma access.slots=optimal objective=max_min",
        "optimizer=rzf system.transmitters=2 system.cooperation=coordinated",
        "system.transmitters=2 system.antennas=9",
    ],
)
def test_baselines_and_other_systems_meet_the_limit_exactly(line):
    found = measure_once(scenario(f"{FLAT} {LIMIT} {line} sweep.snr_db=30"))
    assert found[0, "interference_db"] == pytest.approx(-3, abs=1e-2)


def test_a_naive_design_is_scored_on_the_errors_that_it_ignored():
    line = f"{FLAT} {LIMIT} csit=gauss_markov csit.rho=0.9 sweep.snr_db=20"
    robust, naive = (
        values(f"{line} optimizer.robust={r}", 1, "interference_db") for r in (True, False)
    )
    assert robust < -2.99 < 10 < naive


def test_a_draw_that_cannot_meet_its_rows_is_no_number():
    line = f"{FLAT} system.antennas=4 constraint=sensing constraint.targets_deg=[-30,30]"
    assert values(f"{line} constraint.gain=0.49", 1, "target_gain") >= 0.4899
    with pytest.raises(InfeasibleError, match="constraint=sensing"):
        values(f"{line} constraint.gain=0.51", 1)


def test_any_optimiser_s_design_is_checked():
    one = scenario(f"{FLAT} {LIMIT} sweep.snr_db=30")
    problem = one.problem(0, one.geometry(0))
    with pytest.raises(InfeasibleError, match="constraint=interference"):
        problem.checked(Design(problem.plans[0], problem.limit.fill(np.ones((2, 3)))))


@pytest.mark.slow
def test_two_constraints_travel_to_workers_and_come_back_from_a_stored_config():
    first = run(
        f"{FLAT} {BOTH} system.antennas=4 sweep.snr_db=20 trials=2 workers=2 save_designs=true"
    )
    assert means(first, "interference_db") <= 5.001
    assert "beam 0" in set(first.designs.stream)
    again = scenario("", experiment=str(first.folder / "config.yaml"))
    assert [one.name for one in again.constraint.each] == ["interference", "sensing"]


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("constraint=sensing", "needs constraint.gain or"),
        (f"{GAIN} optimizer=rzf", "whose beams are fixed"),
        (f"{GAIN} study=ber", "constraint.beams=0"),
        (f"{GAIN} access=tdma", "constraint.beams=0"),
        (f"{GAIN} system.direction=uplink", "a downlink from one"),
        (f"{LIMIT} system.protected_users=0", "protected_users is 0"),
        (f"{LIMIT} optimizer=wmmse", "WMMSE bound"),
        (f"{LIMIT} {FLAT} study=capacity", "takes no such design"),
        ("constraint=[interference,sensng]", "Did you mean sensing"),
        ("access=rsma+sdma", "one option at a time"),
    ],
)
def test_what_cannot_work_is_refused(line, cause):
    with pytest.raises(InputError, match=cause):
        load(line)


@pytest.mark.slow
def test_the_drawn_pattern_has_the_gain_that_was_asked_for(cli):
    line = f"{FLAT} constraint=sensing constraint.gain=0.7 constraint.targets_deg=30 trials=1"
    result = run(
        f"{line} system.array=[4,2] system.spacing_wavelengths=0.6"
        " sweep.snr_db=20 save_designs=true"
    )
    total = sum(patterns(result.designs).values())
    assert np.interp(30, ANGLES_DEG, total) == pytest.approx(0.7 * 8, rel=1e-3)
    assert cli("plot --beams", result.folder).code == 0
    assert (result.folder / "beams.png").stat().st_size > 10_000
    assert "no design of that trial" in cli("plot --beams --trial 4", result.folder).err


def fang_s_response(rows, columns):
    """Their unit-norm planar steering and its slopes in theta and phi, (3, targets, antennas)."""
    theta, phi = np.array([[-0.7398327, -0.8538041], [-0.6570951, -0.3234569]])[..., None]
    y, x = np.pi * np.indices((rows, columns)).reshape(2, -1)
    response = np.exp(1j * (y * np.cos(phi) + x * np.sin(theta) * np.sin(phi))) / np.sqrt(x.size)
    by_theta = x * np.cos(theta) * np.sin(phi)
    by_phi = x * np.sin(theta) * np.cos(phi) - y * np.sin(phi)
    return response * np.array([1 + 0 * by_phi, 1j * by_theta, 1j * by_phi])


@dataclass(frozen=True)
class TotalBound(Constraint):
    """Fang's term -tr(F^-1), with two beams without data."""

    is_reward = True
    fisher = Fisher.of_targets(
        fang_s_response(4, 4).conj(),
        fang_s_response(4, 5),
        np.array([0.0870197 + 0.0000625j, -0.0399207 + 0.1170003j]),
        30,
    )

    def slack(self, scene, plan, precoders):
        return self.linearize(scene, plan, precoders)[0]

    def linearize(self, scene, plan, precoders):
        return tuple(-part.sum(axis=1, keepdims=True) for part in self.fisher.bounds(precoders))

    def dataless(self):
        return False, False

    def directions(self, scene):
        return self.fisher.directions


@pytest.mark.slow
@pytest.mark.parametrize(("weight", "theirs"), [(0.1, -1.2695), (1, 9.2923), (10, 130.545)])
def test_fang_s_best_solver_is_reached(weight, theirs):
    rows = reference_table("isac_fang_channels.csv").to_numpy()
    channels, found = np.zeros((50, 4, 16), complex), []
    channels[tuple(rows[:, [0, 2, 1]].astype(int).T)] = rows[:, 3] - 1j * rows[:, 4]
    plans = Sdma().plans(Users((0, 1, 2, 3), np.ones(4), Narrowband()))
    for gains in channels:
        channel = EquivalentChannel(ChannelEstimate.exact(Paths.flat(gains)), Narrowband())
        rules = Rules((TotalBound(),), Scene(10.0, (4, 4)))
        problem = Problem(channel, plans, PowerLimit(10.0), SumRate((weight,) * 4), rules=rules)
        found.append(Sqp().design(problem).trace[-1])
    assert theirs <= np.mean(found) == outside(f"fang {weight}")


@pytest.mark.slow
@pytest.mark.parametrize(
    "cost",
    [
        "csit=scaled waveform=ofdm waveform.doppler_bins=2 receiver=lmmse "
        "receiver.knowledge=estimated",
        "csit=codebook",
    ],
)
def test_a_limit_that_never_binds_leaves_the_choice_among_designs_as_it_is(cost):
    line = f"channel=rayleigh sweep.snr_db=20 {cost}"
    limited = values(f"{line} constraint=interference constraint.limit_db=60", 2)
    assert limited == pytest.approx(values(line, 2), rel=0.02)
