"""Arrays at both ends, the uplink and several transmitters, with every other part."""

from dataclasses import replace

import numpy as np
import pytest

from rsmasim.access import Design
from rsmasim.errors import InputError, SolveError
from rsmasim.link import decodable_rates, downlink
from rsmasim.rates.plain import DenseModel
from rsmasim.receivers import Lmmse
from tests.helpers import load, means, measure_once, pairs, run, scenario
from tests.tiles.test_tile_designs import values
from tests.tiles.test_tile_rates import MOTIONS, PREFIXES, WAVEFORMS, case

MIMO, UPLINK = "system.user_antennas=2", "system.direction=uplink"
JOINT = "system.transmitters=2"
CELLS = f"{JOINT} system.cooperation=coordinated"
SYSTEMS = [
    MIMO,
    UPLINK,
    JOINT,
    CELLS,
    f"{MIMO} {UPLINK} {JOINT}",
    f"{MIMO} {CELLS}",
    f"{UPLINK} {CELLS}",
]
SMALL = (
    "waveform.delay_bins=2 waveform.doppler_bins=2 csit.samples=20"
    " optimizer.starts=4 optimizer.samples=8"
)


@pytest.mark.parametrize(
    "given",
    pairs(
        system=SYSTEMS,
        access=["sdma", "noma", "rsma", "tdma access.slots=optimal"],
        objective=["sum_rate objective.min_rate=0.01", "max_min", "energy_efficiency"],
        more=[
            "csit=gauss_markov",
            "receiver=lmmse waveform=afdm",
            "precoding.subcarriers=1",
            "csit=parametric csit.angle_error_deg=3",
            "csit=scaled channel=rayleigh system.power_limit=per_antenna",
        ],
    ),
)
@pytest.mark.slow
def test_each_works_with_every_scheme_objective_and_knowledge(given):
    line = "{system} access={access} objective={objective} {more}".format(**given)
    found = measure_once(scenario(f"{line} {SMALL} sweep.snr_db=15"))
    assert 0.05 < found[0, "sum_rate"] < 4 * np.log2(1 + 500)


@pytest.mark.slow
@pytest.mark.parametrize(
    "given",
    pairs(
        system=SYSTEMS,
        channel=[
            "tdl",
            "ntn_tdl channel.fractional=true",
            "two_tap",
            "awgn",
            "cell channel.rician_factor_db=5 sweep.power_dbm=30",
            "ntn channel.environment=urban channel.footprint_km=5 sweep.power_dbm=60",
            "rayleigh csit=codebook",
        ],
        optimizer=["mrt", "rzf access=tdma", "none access=sdma", "wmmse optimizer.iterations=2"],
    ),
)
def test_each_works_with_every_channel_and_optimiser(given):
    line = "{system} channel={channel} optimizer={optimizer}".format(**given)
    line += " sweep.snr_db=15" * ("power_dbm" not in line)
    assert measure_once(scenario(f"{line} {SMALL}"))[0, "sum_rate"] > 1e-3


@pytest.mark.slow
@pytest.mark.parametrize("system", SYSTEMS)
@pytest.mark.parametrize("objective", ["max_min", "outage_rate csit=gauss_markov csit.samples=100"])
def test_rsma_never_loses_to_sdma(system, objective):
    line = (
        f"channel=rayleigh waveform=narrowband system.users=3 {system}"
        f" objective={objective} sweep.snr_db=15"
    )
    slack = 1e-9 if objective == "max_min" else 0.1
    assert (
        values(f"{line} access=rsma", 1) >= (1 - slack) * values(f"{line} access=sdma", 1)
    ).all()


@pytest.mark.parametrize(
    "given", pairs(waveform=WAVEFORMS, prefix=PREFIXES, motion=MOTIONS, size=[(5, 3), (36, 2)])
)
def test_the_lmmse_equaliser_of_several_antennas_has_the_rate_of_its_definition(rng, given):
    channel, plan, (precoder, _) = case(rng, **given, antennas=2)
    design, gains = Design(plan, precoder), channel.belief.draw(2, rng)
    links = [downlink(design, channel.waveform, user, [channel.paths], gains) for user in (0, 1)]
    wanted = DenseModel(channel, plan, gains, "linear").sample_rates(precoder[None])[0]
    assert decodable_rates(links, Lmmse(), rng) == pytest.approx(wanted, abs=1e-6)


@pytest.mark.parametrize("system", [MIMO, UPLINK, f"{MIMO} {UPLINK} precoding.subcarriers=8"])
@pytest.mark.parametrize("receiver", ["joint", "lmmse"])
@pytest.mark.slow
def test_a_large_frame_is_scored_as_its_matrices_say(system, receiver):
    one = scenario(
        f"{system} receiver={receiver} waveform.delay_bins=16"
        " waveform.doppler_bins=18 optimizer=mrt access=sdma sweep.snr_db=10"
    )
    channel = one.geometry(0)
    design = one.design(0, channel)
    plain = DenseModel(
        channel,
        design.plan,
        channel.paths.gain[None],
        one.receiver.design_detection if receiver == "joint" else "linear",
    )
    wanted = plain.rates(design.precoder[None]).sum() / np.log(2)
    assert measure_once(one)[0, "sum_rate"] == pytest.approx(wanted, abs=0.02)


@pytest.mark.parametrize(
    "given",
    pairs(system=SYSTEMS, access=["sdma", "noma", "rsma", "tdma"], channel=["rayleigh", "leo"]),
)
@pytest.mark.slow
def test_the_link_carries_what_the_rates_promise(given):
    line = "{system} access={access} channel={channel}".format(**given)
    line += f" {SMALL} study=throughput study.tuning_draws=2 study.tuning_blocks=4 study.blocks=4 "
    line += "study.symbols=128 study.target_bler=0.5 sweep.snr_db=8 receiver.design=own"
    line += " study.adaptation=outage" * (given["channel"] == "leo")
    found = measure_once(scenario(line))
    assert 0.3 * found[0, "sum_rate"] < found[0, "throughput"] < 1.05 * found[0, "sum_rate"]


@pytest.mark.slow
@pytest.mark.parametrize("system", SYSTEMS)
def test_error_rates_fall_with_the_power(system):
    line = f"{system} channel=rayleigh system.antennas=4 access=sdma study=ber study.frames=20"
    low, high = (
        measure_once(scenario(f"{line} sweep.snr_db={snr}"))[0, "ber"] for snr in (-10, 40)
    )
    assert high.errors == 0 < low.errors


def test_the_uplink_is_the_downlink_s_own_draw():
    line = (
        "system.users=1 system.antennas=3 system.user_antennas=2"
        " study=capacity sweep.snr_db=10 channel=rayleigh"
    )
    assert values(f"{line} {UPLINK}") == pytest.approx(values(line), abs=1e-5)


def test_saved_tables_name_layers_transmitters_and_arrivals():
    result = run(
        f"{MIMO} {JOINT} access.common_layers=1 optimizer=rzf trials=1"
        " sweep.snr_db=10 save_designs=true"
    )
    rows = result.designs
    assert rows.groupby("stream")["layer"].nunique().to_dict() == {"common": 1, "0": 2, "1": 2}
    assert (rows.re**2 + rows.im**2).groupby(rows.transmitter).sum().max() == pytest.approx(10)
    assert result.channels.transmitter.tolist() == [0, 0, 0, 1, 1, 1] * 2
    assert {len(one) for one in result.channels.arrival_re} == {2}
    assert means(result, "sum_rate") > 1


def test_a_design_that_uses_another_user_s_antennas_fails():
    one = scenario(f"{UPLINK} access=sdma")
    problem = one.problem(0, one.geometry(0))
    with pytest.raises(SolveError, match="another transmitter"):
        problem.checked(Design(problem.plans[0], np.full((2, 2), 0.1)))
    with pytest.raises(SolveError, match="a transmitter's power limit"):
        problem.checked(Design(problem.plans[0], np.diag([1.2, 0])))
    free = replace(problem.plans[0], senders=1)
    with pytest.raises(SolveError, match="other senders"):
        problem.checked(Design(free, np.full((2, 2), 0.1)))


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        (f"{MIMO} receiver=lmmse receiver.knowledge=estimated", "pilots are laid out"),
        (f"{UPLINK} receiver=lmmse receiver.knowledge=estimated", "refused on the uplink"),
        (f"{MIMO} receiver=one_tap", "listens with one antenna"),
        (f"{MIMO} access.layers=3", "only 2 antennas"),
        (f"{MIMO} optimizer=bd", "need 4 antennas"),
        (f"{UPLINK} access=hierarchical", "Use sdma"),
        (f"{UPLINK} system.groups=[2]", "message of its own"),
        (f"{UPLINK} access=ddma", "single antennas|uplink"),
        (f"{CELLS} channel=rayleigh study=capacity", "coordinated"),
        (f"{JOINT} channel=geo", "one satellite"),
        (f"{JOINT} channel=ntn waveform=narrowband", "synchronization=ideal"),
        (f"{JOINT} channel=ntn waveform=cp_ofdm", "µs apart"),
        (f"{JOINT} channel=ntn channel.satellite_azimuths_deg=[0]", "one entry for each"),
    ],
)
def test_what_cannot_work_is_refused_before_any_work(line, cause):
    with pytest.raises(InputError, match=cause):
        load(line)


def test_ideal_synchronisation_is_called_an_upper_bound(capsys):
    run(
        f"{JOINT} channel=ntn channel.synchronization=ideal"
        " optimizer=mrt trials=1 sweep.power_dbm=50"
    )
    assert "upper bound" in " ".join(capsys.readouterr().err.split())


def test_an_axis_with_a_column_s_name_hides_nothing():
    line = f"{MIMO} axes.layer=access.layers sweep.layer=[2] sweep.snr_db=10 optimizer=rzf trials=1"
    rows = run(f"{line} save_designs=true").designs
    assert (set(rows.layer), set(rows.layer_)) == ({2}, {0, 1})
