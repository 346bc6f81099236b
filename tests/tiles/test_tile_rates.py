"""The fast models of beams on tiles, against the rates from their definition."""

from dataclasses import replace

import numpy as np
import pytest

from rsmasim.access import Design, Rsma, Users
from rsmasim.arrays import NATS_PER_BIT, complex_normal, energy
from rsmasim.channels import Dimensions, Leo
from rsmasim.csit import ChannelEstimate
from rsmasim.operators.subcarriers import subcarrier_grams
from rsmasim.operators.tiling import Tiling
from rsmasim.rates import EquivalentChannel, RateModel, rate_model
from rsmasim.rates.blocking import Blocking
from rsmasim.rates.blockwise import block_model
from rsmasim.rates.estimation import Estimate
from rsmasim.rates.plain import DenseModel
from rsmasim.rates.probed import BeamsLanczosModel, BeamsPowerModel, BeamsSymbolModel
from rsmasim.rates.response import bin_response
from rsmasim.waveforms import Afdm, Ofdm, Otfs
from tests.helpers import pairs

WAVEFORMS, PREFIXES = [Otfs, Ofdm, Afdm], ["none", "frame", "symbol"]
MOTIONS = ["moving", "still", "ideal", "flat"]


def case(rng, waveform, prefix, motion="moving", size=(5, 3), antennas=1, errors=0.1):
    """A channel, an RSMA plan on uneven tiles with a layer an antenna, and two precoders."""
    waveform = waveform(*size, prefix).fitted(size[0] - 1, 1)
    paths = Leo().draw(Dimensions(2, 2, waveform.frame), 0, rng)
    if motion in ("still", "flat"):
        delays = paths.delay_samples * (motion == "still")
        paths = replace(paths, doppler_bins=0 * delays, delay_samples=delays)
    paths = paths.idealized() if motion == "ideal" else paths
    if antennas > 1:
        paths = replace(paths, arrival=complex_normal(rng, (2, 3, antennas)))
    (plan,) = Rsma().plans(Users((0, 1), np.ones(2), waveform))
    streams = tuple(replace(stream, layers=antennas) for stream in plan.streams)
    plan = replace(plan, streams=streams, tiling=Tiling.of(waveform.frame, 2, 2))
    channel = EquivalentChannel(ChannelEstimate(paths, errors * paths.mean_power), waveform)
    return channel, plan, complex_normal(rng, (2, 2 * plan.beam_count, 3))


def has_true_slopes(model, precoders):
    numerical = RateModel.linearize(model, precoders[:1])[1]
    by_sample = model.linearize_samples(precoders[:1])[1].mean(axis=1)
    return np.allclose([model.linearize(precoders[:1])[1], by_sample], numerical, atol=1e-6)


@pytest.mark.parametrize("detection", ["frame", "linear", "bin", "path"])
@pytest.mark.parametrize("given", pairs(waveform=WAVEFORMS, prefix=PREFIXES, motion=MOTIONS))
def test_every_detection_has_the_rates_and_slopes_of_its_definition(rng, given, detection):
    channel, plan, precoders = case(rng, **given)
    gains = channel.belief.draw(3, rng)
    fast = rate_model(channel, plan, detection, gains)
    plain = DenseModel(channel, plan, gains, detection)
    assert not isinstance(fast, DenseModel)
    assert fast.sample_rates(precoders) == pytest.approx(plain.sample_rates(precoders), abs=1e-9)
    assert has_true_slopes(fast, precoders)


@pytest.mark.parametrize("detection", ["frame", "linear"])
@pytest.mark.parametrize("given", pairs(waveform=WAVEFORMS, prefix=PREFIXES, antennas=[1, 2]))
def test_the_wmmse_bound_touches_the_rates_from_below(rng, given, detection):
    channel, plan, (anchor, way) = case(rng, **given)
    gains = channel.belief.draw(3, rng)
    model = rate_model(channel, plan, detection, gains)
    plain = DenseModel(channel, plan, gains, detection).rates(anchor[None])[0]
    bound = model.bound(anchor)
    assert bound.at(anchor) == pytest.approx(plain, abs=1e-9)
    for length in (1e-3, 0.1, 3):
        gap = model.rates(anchor[None] + length * way)[0] - bound.at(anchor + length * way)
        assert gap.min() > 0
        assert gap.max() < 1e3 * length**2


@pytest.mark.parametrize("detection", ["frame", "linear", "bin"])
def test_the_same_beam_on_every_tile_has_the_rates_of_one_beam(rng, detection):
    channel, plan, _ = case(rng, Otfs, "frame")
    plan, gains = replace(plan, residual=0.1), channel.belief.draw(3, rng)
    beams, whole = complex_normal(rng, (1, 2, 3)), replace(plan, tiling=None)
    precoders = plan.precoders(beams[:, None, None])
    assert plan.power(precoders) == pytest.approx(energy(beams).sum())
    assert rate_model(channel, plan, detection, gains).rates(precoders) == pytest.approx(
        rate_model(channel, whole, detection, gains).rates(beams)
    )


@pytest.mark.slow
@pytest.mark.parametrize(
    "given", pairs(waveform=WAVEFORMS, prefix=PREFIXES, size=[(5, 3), (16, 2)], antennas=[1, 2])
)
def test_products_with_vectors_give_the_factorised_rates_and_slopes(rng, given):
    channel, plan, precoders = case(rng, **given)
    gains, size = channel.belief.draw(1, rng), channel.waveform.frame.samples
    by_symbol = BeamsSymbolModel(channel, plan, gains.repeat(size, 0), np.arange(size), 1e-9)
    probes = size * given["antennas"]
    by_probe = BeamsLanczosModel(channel, plan, gains.repeat(probes, 0), rng, 1e-6)
    by_probe._probes = np.eye(probes) * given["antennas"] ** 0.5 + 0j
    for model, is_linear in ((by_probe, False), (by_symbol, True)):
        exact = block_model(Blocking(channel, plan.tiling, is_linear), plan, gains)
        for found, wanted in zip(
            *(m.linearize(precoders[:1]) for m in (model, exact)), strict=True
        ):
            assert found == pytest.approx(wanted, abs=2e-3)
    guesses = by_symbol.guesses(precoders[0]).mean(axis=0)
    assert guesses == pytest.approx(exact.rates(precoders)[0], abs=1e-3)


def test_the_cheap_guide_has_true_slopes(rng):
    channel, plan, precoders = case(rng, Otfs, "none")
    assert has_true_slopes(BeamsPowerModel(channel, plan, channel.belief.draw(3, rng)), precoders)


@pytest.mark.slow
@pytest.mark.parametrize("is_linear", [False, True])
@pytest.mark.parametrize("waveform", [Otfs, Ofdm])
def test_a_large_frame_is_scored_within_two_hundredths_of_a_bit(rng, waveform, is_linear):
    channel, plan, precoders = case(rng, waveform, "symbol", size=(24, 12), errors=0)
    exact = block_model(Blocking(channel, plan.tiling, is_linear), plan, channel.paths.gain[None])
    found = Estimate(channel, Design(plan, precoders[0] / 3), is_linear, rng).mean(1)
    assert found == pytest.approx(exact.rates(precoders[:1] / 3)[0], abs=0.02 * NATS_PER_BIT)


@pytest.mark.parametrize("prefix", PREFIXES)
@pytest.mark.parametrize("kind", ["fractional", "whole", "ideal"])
def test_the_power_on_each_subcarrier_equals_that_of_the_dense_matrix(rng, prefix, kind):
    channel, _, _ = case(rng, Ofdm, prefix, size=(12, 4))
    if kind != "fractional":
        paths = replace(channel.paths.idealized(), ideal=kind == "ideal")
        channel = EquivalentChannel(ChannelEstimate.exact(paths), channel.waveform)
    weights = complex_normal(rng, (2, 3))
    dense = bin_response(channel.through(0, weights), channel.waveform)
    wanted = np.einsum("asb,csb->acb", dense, dense.conj())
    tolerance = 1e-7 if prefix == "none" else 1e-12
    assert subcarrier_grams(channel.factored(0), weights) == pytest.approx(wanted, abs=tolerance)
