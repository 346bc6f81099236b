from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from scipy.special import erfc

from benchmarks.plain_link import plain_errors
from rsmasim.arrays import complex_normal, energy, hermitian
from rsmasim.link import Codec, Qam, decodable_rates, run_link
from rsmasim.papers.abela.complexity import operation_counts
from rsmasim.papers.abela.estimation import estimate_gains
from rsmasim.papers.liu.practical import moose_offset, zadoff_chu_pilot
from rsmasim.rates.capacity import frame_capacity
from rsmasim.waveforms import Ofdm
from tests.helpers import known, means, measure_once, paths_at, run, scenario

STILL = "channel.doppler_bins=[0,0] access.guard=65"
FLAT = "access=coexistence study=ber channel=awgn access.guard=65 receiver.knowledge=perfect"


def link_of(line, frames=1):
    one = scenario(f"access=coexistence {line}")
    design = one.design(0, one.geometry(0))
    return one, one.links(design, [one.paths(trial) for trial in range(frames)])[0]


def noiseless_frames(rng, link):
    shapes = [(len(link.noise), 1, len(layer.active)) for layer in link.layers]
    return link.send(
        {s: np.exp(2j * np.pi * rng.random(shape)) for s, shape in enumerate(shapes)}, pilot=True
    )


@pytest.mark.parametrize("frame", ["clean", "embedded"])
def test_t4_without_doppler_the_estimators_agree_and_are_exact(rng, frame):
    _, link = link_of(f"{STILL} access.frame={frame}", 5)
    clean = noiseless_frames(rng, link)
    noisy = clean + complex_normal(rng, clean.shape)
    for in_frequency in (False, True):
        assert np.allclose(
            estimate_gains(link, clean, in_frequency).weights, link.weights, atol=1e-9
        )
    assert np.allclose(
        estimate_gains(link, noisy, True).weights, estimate_gains(link, noisy).weights, atol=1e-9
    )


@pytest.mark.slow
@pytest.mark.parametrize(
    ("line", "variance"),
    [("", 0.00824), ("access.common=ofdm", 0.0289), ("access.class_guard=1", 0)],
)
def test_t5_doppler_leaks_data_into_the_estimate(rng, line, variance):
    one, link = link_of(f"{line} sweep.snr_db=150", 4000)
    estimated = estimate_gains(link, noiseless_frames(rng, link))
    assert energy(estimated.weights - link.weights).mean() == pytest.approx(
        variance, rel=0.06, abs=1e-12
    )
    assumed = estimated.noise / (one.power * 246 / 256 * 2)
    assert assumed == pytest.approx(variance, rel=3e-3, abs=1e-12)


@pytest.mark.parametrize("sic", ["true", "false"])
def test_t6_sinr_on_the_identity_channel(sic):
    one, link = link_of(f"{FLAT} receiver.sic={sic} sweep.snr_db=12")
    common, private = (one.power * layer.power for layer in link.layers)
    first, second = (e.sinr[0] for e in one.receiver.equalizers(link, list(link.plan.steps)))
    assert first == pytest.approx(common.max() / (private.max() + 1))
    in_class = common.reshape(4, 64).sum(axis=0)[link.layers[1].active % 64] / 4
    assert second == pytest.approx(private.max() / (1 + (sic == "false") * in_class))


@pytest.mark.parametrize(
    "line",
    [
        "",
        "receiver.sic=true",
        "receiver.sic=true receiver.knowledge=perfect access.common=ofdm_full",
    ],
)
@pytest.mark.parametrize("snr_db", [0, 25])
def test_t7_no_frame_passes_its_log_det_or_its_capacity(rng, line, snr_db):
    one, link = link_of(
        f"{line} waveform.delay_bins=64 waveform.chirp_rate=8 sweep.snr_db={snr_db}", 20
    )
    rates = decodable_rates([link], one.receiver, rng).sum(axis=1)
    pulses = np.concatenate([link.send({s: link.unit_symbols(s)}) for s in (0, 1)], axis=1)
    log_det = np.linalg.slogdet(np.eye(64) + hermitian(pulses) @ pulses)[1] / 64
    capacity = [frame_capacity(matrix[None], one.power) for matrix in link.channels[0].matrix]
    assert rates.min() > 0
    assert (rates <= log_det + 1e-9).all()
    assert (log_det <= capacity).all()


def test_t8_a_split_above_nine_decibels_leaves_no_errors_with_sic():
    result = run(
        f"{FLAT} receiver.sic=true sweep.snr_db=100 trials=300 "
        "axes.split=access.split_db sweep.split=[8,9.1]"
    )
    assert means(result, "ber") == pytest.approx([6e-3, 0], rel=0.25)


@pytest.mark.slow
def test_t9_disjoint_classes_have_the_textbook_error_rates():
    common = "access.layout=disjoint access.split_db=0 sweep.snr_db=6 trials=3000"
    one, link = link_of(f"{FLAT} {common}")
    snr = one.power * link.layers[1].power.max()
    assert means(run(f"{FLAT} {common}"), "ber_private") == pytest.approx(
        erfc(np.sqrt(snr / 2)) / 2, rel=0.05
    )
    fading = run(f"access=coexistence study=ber receiver.knowledge=perfect {STILL} {common}")
    assert means(fading, "ber_private") == pytest.approx(
        (1 - np.sqrt(snr / (2 + snr))) / 2, rel=0.06
    )


@pytest.mark.parametrize(
    "line", ["", "receiver.sic=true", "receiver.sic=true access.common=ofdm access.frame=embedded"]
)
def test_the_fast_link_makes_the_errors_of_the_dense_one(line):
    one, link = link_of(f"{line} sweep.snr_db=15", 4)
    codecs = [Codec(Qam(2), 1, len(layer.active)) for layer in link.layers]
    fast = run_link([link], one.receiver, codecs, [np.random.default_rng(1)])
    plain = plain_errors(link, one.receiver.sic, np.random.default_rng(1))
    assert plain.sum() > 0
    assert np.array_equal([outcome.wrong_bits for outcome in fast], plain)


def test_paths_at_one_place_are_estimated_as_one(rng):
    _, link = link_of(STILL)
    doubled = replace(
        link,
        weights=np.array([[[0.5, 0.2j, 0.3]]]),
        delays=np.array([[0, 1, 1.0]]),
        dopplers=np.zeros((1, 3)),
        mean_power=np.ones((1, 3)),
    )
    assert np.allclose(
        estimate_gains(doubled, noiseless_frames(rng, doubled)).weights, [0.5, 0.3 + 0.2j, 0]
    )


def test_operation_counts_of_the_paper():
    assert operation_counts(256, 4) == {"sic": 18448, "transforms": 5120, "sic_free": 17408}


@pytest.mark.parametrize("cfo", [-0.45, 0.1, 0.49])
def test_noiseless_moose_returns_the_offset(cfo):
    waveform = Ofdm(64, 16)
    channel = known(paths_at([[1]], [[0]], [[16 * cfo]]), waveform).through(0, np.array([[0.3j]]))
    assert moose_offset(
        waveform, channel.apply(zadoff_chu_pilot(waveform)[None, None])
    ) == pytest.approx(cfo)


@pytest.mark.parametrize("line", ["study.modulation=16qam", "code.length=256"])
def test_the_practical_receiver_uses_only_what_it_has_measured(line):
    still = "receiver=practical sweep.profile=D channel.speed_kmh=0 waveform.prefix=symbol"
    assert means(run(f"{still} {line} sweep.snr_db=50 trials=3"), "ber") == 0


def test_padding_in_a_file_is_no_tap():
    header = "trial,user,gain_re,gain_im,angle_deg,delay_samples,doppler_bins\n0,0,1,0,0,1,0\n"
    rates = []
    for more in ("", "1,0,1,0,0,1,0\n1,0,1,0,0,2,0\n"):
        Path("h.csv").write_text(header + more)
        line = "access=coexistence channel=file channel.path=h.csv waveform.chirp_rate=16"
        rates.append(means(run(f"{line} access.guard=40 sweep.snr_db=10 trials=1"), "sum_rate"))
    assert rates[0] == pytest.approx(rates[1])


def first_metrics(line, trials=1):
    found = measure_once(scenario(f"access=coexistence receiver.sic=true {line}"), trials)
    return {name: value for (_, name), value in found.items()}


def test_two_users_take_turns_over_the_private_subcarriers():
    line = "channel=awgn receiver.knowledge=perfect sweep.snr_db=16 system.users="
    one, two = (first_metrics(f"{line}{users}") for users in (1, 2))
    assert two["sum_rate"] == pytest.approx(one["sum_rate"], rel=1e-3)
    assert two["rate_user_0"] == pytest.approx(two["rate_user_1"], rel=1e-2)
    assert first_metrics(f"{line}2 study=ber sweep.snr_db=40")["ber"].errors == 0


def test_the_snr_of_a_private_symbol_gives_that_symbol_its_rate():
    line = "channel=awgn receiver.knowledge=perfect sweep.snr_db=16 access.snr_reference=private"
    found = first_metrics(line)
    private = found["sum_rate"] - found["common_rate"]
    assert private == pytest.approx(252 / 256 * np.log2(1 + 10**1.6))


def test_least_squares_on_each_subcarrier_takes_embedded_data_for_an_echo():
    line = "study=ber channel.doppler_bins=[0,0] sweep.snr_db=100 receiver.estimator=subcarrier"
    assert first_metrics(line)["nmse"] < 1e-8
    assert first_metrics(f"{line} access.frame=embedded")["nmse"] > 1e-2
    assert first_metrics(f"{line} access.frame=embedded receiver.estimator=affine")["nmse"] < 1e-8


def test_the_papers_count_leaves_out_the_shared_steps():
    counts = [first_metrics(f"study=ber receiver.sic={sic}") for sic in (False, True)]
    assert [one["distinct_operations"] for one in counts] == [5120, 18448]
