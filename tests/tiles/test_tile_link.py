"""The link with beams on tiles."""

from dataclasses import replace

import numpy as np
import pytest

from rsmasim.access import Design
from rsmasim.arrays import complex_normal, energy
from rsmasim.link import decodable_rates, downlink
from rsmasim.rates.plain import DenseModel
from rsmasim.rates.residual import doubled_design
from rsmasim.receivers import Lmmse, OneTap
from rsmasim.studies.trial import Trial
from tests.helpers import measure_once, pairs, scenario
from tests.tiles.test_tile_rates import MOTIONS, PREFIXES, WAVEFORMS, case

OFDM = (
    "channel=tdl channel.speed_kmh=30 waveform=cp_ofdm waveform.delay_bins=36 "
    "waveform.doppler_bins=8 receiver=one_tap access=sdma optimizer=rzf precoding.subcarriers=12"
)


@pytest.mark.slow
@pytest.mark.parametrize(
    "given", pairs(waveform=WAVEFORMS, prefix=PREFIXES, motion=MOTIONS, size=[(5, 3), (36, 4)])
)
def test_the_equalisers_reach_the_rates_of_their_definition(rng, given):
    channel, plan, (precoder, _) = case(rng, **given)
    design, gains = Design(replace(plan, residual=0.05), precoder), channel.belief.draw(2, rng)
    links = [downlink(design, channel.waveform, user, [channel.paths], gains) for user in (0, 1)]
    for receiver, detection in ((Lmmse(), "linear"), (OneTap(), "bin")):
        wide, both = doubled_design(design)
        wanted = DenseModel(channel, wide, gains, detection).sample_rates(both[None])[0]
        assert decodable_rates(links, receiver, rng) == pytest.approx(wanted, abs=1e-6)


def test_pilots_keep_the_power_and_lie_in_every_tile():
    one = scenario(f"{OFDM} optimizer=sqp receiver.knowledge=estimated sweep.snr_db=5")
    design = one.design(0, one.geometry(0))
    plan, pilots = design.plan, design.plan.pilots
    assert plan.tiling.summed(abs(pilots.layout.pilots)).all()
    sent = energy(pilots.mix @ pilots.layout.pilots) + [m.power for m in plan.layers(one.waveform)]
    beams = energy(plan.beams(design.precoder)).sum(axis=(1, 2))[plan.tiling.of_cell]
    assert (sent * beams.T).sum(axis=0).mean() == pytest.approx(one.power)


@pytest.mark.parametrize("width", [12, 2])
def test_each_tile_is_estimated_from_its_own_pilots(width, rng):
    line = f"{OFDM} receiver.knowledge=estimated precoding.subcarriers={width} channel.speed_kmh=0"
    one = scenario(f"{line} sweep.snr_db=60")
    trial = Trial.of(one, 0)
    design = trial.design()
    # Beams that jump from tile to tile would ruin an estimate across them.
    link = trial.links(replace(design, precoder=1e3 * complex_normal(rng, design.precoder.shape)))[
        0
    ]
    known = one.receiver.acquire(link, link.send({}, pilot=True))[0]
    assert link.minus(known).channel_energy() < 1e-3 * link.channel_energy()


def test_no_symbol_is_sent_on_a_tile_that_is_off():
    line = f"{OFDM} optimizer=sqp system.users=4 system.antennas=1 study=ber sweep.snr_db=50"
    one = scenario(f"{line} channel.speed_kmh=0 precoding.subcarriers=4")
    assert not one.design(0, one.geometry(0)).plan.live.all()
    errors = measure_once(one)[0, "ber"]
    assert errors.total == 2 * 36 * 8
    assert errors.errors == 0


@pytest.mark.slow
@pytest.mark.parametrize(
    "given",
    pairs(
        receiver=["one_tap", "lmmse", "iterative"],
        knowledge=["perfect", "estimated"],
        code=["polar", "ldpc"],
    ),
)
def test_codewords_arrive_at_a_high_snr_and_not_at_a_low_one(given):
    line = OFDM + " receiver={receiver} receiver.knowledge={knowledge} code={code}".format(**given)
    low, high = (
        measure_once(scenario(f"{line} study=ber sweep.snr_db={snr}"), 2) for snr in (-15, 30)
    )
    assert [found[0, "bler"].errors + found[1, "bler"].errors for found in (low, high)] == [4, 0]


@pytest.mark.slow
@pytest.mark.parametrize(
    "line", ["study.adaptation=backoff", "receiver.knowledge=estimated study.adaptation=outage"]
)
def test_throughput_gains_from_tiles(line):
    line = f"{OFDM} {line} study=throughput study.tuning_draws=3 study.tuning_blocks=3 "
    line += "study.blocks=3 study.samples=4 sweep.snr_db=30 channel.speed_kmh=0 code=ldpc "
    line += "channel.profile=EPA channel.angle_spread_deg=60 study.target_bler=0.5"

    def throughput(width):
        found = measure_once(scenario(f"{line} precoding.subcarriers={width}"), 4)
        return np.mean([found[trial, "throughput"] for trial in range(4)])

    assert throughput(6) > throughput("null") > 1
