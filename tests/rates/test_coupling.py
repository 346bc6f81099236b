import numpy as np
import pytest

from rsmasim.access.bins import owner_map
from rsmasim.arrays import complex_normal, energy
from rsmasim.channels import Dimensions, NtnTdl
from rsmasim.rates.coupling import couple, printed_rates
from rsmasim.rates.response import bin_response, own_gain, subcarrier_power
from rsmasim.waveforms import Afdm, Ofdm, Otfs
from tests.helpers import known, paths_at

CHANNEL = NtnTdl("B", delay_spread_ns=4000, speed_kmh=1000)
MAPS = ("ddma", "dodma", "ddodma", "ddoidma")


def drawn(rng, waveform, users=4, channel=CHANNEL):
    return known(channel.draw(Dimensions(users, 1, waveform.frame), 0, rng), waveform)


def owned(name, waveform, users=4):
    return (owner_map(name, waveform.frame, users) == np.arange(users)[:, None]).astype(float)


@pytest.mark.parametrize("waveform", [Ofdm(16, 8), Ofdm(16, 4, "symbol", 6), Ofdm(16, 4, "none")])
def test_ofdm_gains_and_powers_equal_those_of_the_dense_matrix(rng, waveform):
    geometry = drawn(rng, waveform)
    channel = geometry.through(0, geometry.paths.gain[:1])
    dense = bin_response(channel, waveform)[0]
    assert np.allclose(own_gain(channel, waveform)[0], dense.diagonal(), atol=1e-12, rtol=0)
    assert np.allclose(
        subcarrier_power(channel, waveform)[0], energy(dense).sum(axis=0), atol=1e-12, rtol=0
    )


@pytest.mark.parametrize(("cfo", "kept"), [(0.25, 0.81061), (0.5, 0.40537)])
def test_a_carrier_offset_moves_power_out_of_the_bin(cfo, kept):
    waveform = Ofdm(64, 16)
    channel = known(paths_at([[1]], [[0]], [[16 * cfo]]), waveform).through(0, np.ones((1, 1)))
    assert energy(own_gain(channel, waveform)) == pytest.approx(kept, abs=1e-5)
    assert subcarrier_power(channel, waveform) == pytest.approx(1)


@pytest.mark.parametrize(
    ("waveform", "channel", "follows_path"),
    [
        (Otfs(16, 8), CHANNEL, True),
        (Otfs(16, 2), NtnTdl("B", delay_spread_ns=4000, speed_kmh=4000), True),
        (Otfs(16, 4), NtnTdl("D", fractional=True), True),
        (Afdm(16, 4, chirp_rate=3), CHANNEL, True),
        (Ofdm(16, 4), CHANNEL, False),
    ],
)
def test_the_closed_form_sinr_agrees_with_a_time_domain_simulation(
    rng, waveform, channel, follows_path
):
    geometry, size = drawn(rng, waveform, 2, channel), waveform.frame.samples
    power = rng.exponential(size=size) + 0.2
    coupling = couple(geometry, 30.0, follows_path)
    symbols = np.exp(2j * np.pi * rng.random((1, 4000, size)))
    for user in range(2):
        through = geometry.through(user, geometry.paths.gain[user][None])
        received = through.apply(waveform.modulate(np.sqrt(30 * power) * symbols))
        bins = waveform.demodulate(received + complex_normal(rng, received.shape))[0]
        bins = bins[:, geometry.arrival(user)] if follows_path else bins
        gain = (bins * symbols[0].conj()).mean(axis=0)
        disturbance = energy(bins - gain * symbols[0]).mean(axis=0)
        assert np.allclose(coupling.disturbance(power)[user], disturbance, rtol=0.08)
        error = np.abs(np.sqrt(coupling.gain[user] * power) - np.abs(gain))
        assert (error < 5 * np.sqrt(disturbance / 4000)).all()


@pytest.mark.parametrize(("waveform", "place"), [(Otfs(8, 4), (3, -2)), (Ofdm(8, 4), (0, 0))])
def test_one_unit_path_gives_the_awgn_rate(waveform, place):
    geometry = known(paths_at([[1]], [[place[0]]], [[place[1]]]), waveform)
    assert couple(geometry, 9.0, True).rates(np.ones((1, 32))) == pytest.approx(np.log(10))


@pytest.mark.parametrize("name", MAPS)
@pytest.mark.parametrize("offset", [0, 3])
def test_at_unit_power_every_map_and_offset_gives_one_rate(name, offset):
    waveform, gain = Otfs(8, 4), complex_normal(np.random.default_rng(0), (4, 3))
    geometry = known(paths_at(gain, [0, 1, 5], np.array([0, 1, -1]) + offset), waveform)
    strength = 20 * energy(gain)
    expected = np.log1p(strength[:, 0] / (1 + strength[:, 1:].sum(axis=1))) / 4
    assert couple(geometry, 20.0, True).rates(owned(name, waveform)) == pytest.approx(expected)


@pytest.mark.parametrize("name", MAPS)
def test_the_printed_formula_is_right_only_if_all_users_share_their_paths(rng, name):
    waveform = Otfs(8, 4)
    for gain, agree in (
        (np.tile([1, 0.5j, 0.3], (4, 1)), True),
        (complex_normal(rng, (4, 3)), False),
    ):
        geometry, powers = (
            known(paths_at(gain, [0, 1, 5], [0, 1, -1]), waveform),
            owned(name, waveform),
        )
        physical = couple(geometry, 20.0, True).rates(powers)
        assert np.allclose(printed_rates(geometry, 20.0, powers), physical) == agree
