"""Channel estimation from the pilots of each stream."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from rsmasim.arrays import complex_normal, energy, from_db
from rsmasim.errors import InputError
from rsmasim.link import Mismatch, chain, decodable_rates
from rsmasim.receivers.sounding import sounding_of
from rsmasim.reports.statistics import ratio_interval
from tests.helpers import load, means, measure_once, run, scenario

ESTIMATED = "study=ber receiver.knowledge=estimated waveform.delay_bins=32 waveform.doppler_bins=8"
ALONE = f"{ESTIMATED} system.users=1 system.antennas=1 access=sdma optimizer=none"
TAPS = "channel=two_tap channel.delay_samples=[0,1,3] channel.doppler_bins=[0,1,-1]"
STILL = "channel=two_tap channel.delay_samples=[0,1,3] channel.doppler_bins=[0,0,0]"
LEO = "channel=leo channel.direct_delay_symbols=0.02 channel.scattered_delay_symbols=0.03"


def totals(line, trials):
    found = measure_once(scenario(line), trials)
    names = {name for _, name in found}
    return {name: np.sum([found[t, name] for t in range(trials)], axis=0) for name in names}


def nmse_db(line, trials=4):
    summed = totals(line, trials)
    return 10 * np.log10(summed["channel_error"] / summed["channel_energy"] + 1e-30)


def link_of(one, trial=0):
    geometry = one.geometry(trial)
    return one.links(one.design(trial, geometry), [geometry.paths])[0]


def sounded(one, link, rng):
    return one.receiver.acquire(link, chain._gaussian_frame(link, 0, rng))[0]


@pytest.mark.parametrize("prefix", ["frame", "symbol", "none"])
@pytest.mark.parametrize(
    "line", [f"waveform=otfs {TAPS}", f"waveform=afdm {TAPS}", f"waveform=ofdm {STILL}"]
)
def test_whole_taps_are_exact_without_noise(line, prefix):
    line = f"{ALONE} {line} waveform.prefix={prefix} sweep.snr_db=200"
    if "afdm" in line and prefix == "symbol":
        assert "floor" in load(line).warnings[0]
    else:
        assert nmse_db(line) < -100


@pytest.mark.parametrize("line", [TAPS, f"{LEO} waveform=ofdm channel.speed_m_s=500"])
def test_an_estimate_from_noise_alone_is_hardly_worse_than_none(line):
    assert nmse_db(f"{ALONE} {line} sweep.snr_db=-20", 20) < 3


def test_known_paths_that_nearly_coincide_give_a_good_estimate():
    line = f"{ALONE} channel=tdl channel.profile=A receiver.estimator=known_paths sweep.snr_db=30"
    assert nmse_db(line) < -30


@pytest.mark.parametrize("waveform", ["otfs", "afdm", "ofdm"])
def test_a_fractional_path_reaches_minus_30_db_without_noise(waveform):
    path = f"{LEO} channel.scattered_paths=0 channel.direct_delay_symbols=0.06"
    speed = 0 if waveform == "ofdm" else 3000
    line = f"{ALONE} {path} channel.speed_m_s={speed} waveform={waveform} sweep.snr_db=200"
    assert nmse_db(line, 6) < -30


@pytest.mark.slow
@pytest.mark.parametrize("waveform", ["otfs", "afdm"])
@pytest.mark.parametrize("estimator", ["known_paths", "search"])
def test_least_squares_has_the_error_paths_over_pilot_snr(waveform, estimator):
    line = f"{ALONE} {TAPS} waveform={waveform} sweep.snr_db=25 receiver.pilot_db=20"
    plan = scenario(line).sent_plan
    pilot_snr = from_db(25 + 20) * plan.streams[0].bin_power.max()
    error = totals(f"{line} receiver.estimator={estimator}", 200)["channel_error"] / 200
    assert error == pytest.approx(3 / pilot_snr, rel=0.15)


@pytest.mark.parametrize("line", [TAPS, f"{TAPS} waveform=ofdm", LEO, f"{LEO} waveform=ofdm"])
def test_the_noise_is_raised_by_about_the_true_error(line, rng):
    one = scenario(
        f"{ESTIMATED} {line} optimizer=rzf access=sdma sweep.snr_db=15 receiver.pilot_db=10"
    )
    believed = true = 0
    for trial in range(8):
        link = link_of(one, trial)
        known = sounded(one, link, rng)
        believed += known.noise[0] - 1
        true += link.minus(known).channel_energy()[0] * link.layers[0].power.max()
    assert 0.5 < believed / true < 2.2


@pytest.mark.parametrize("line", [TAPS, LEO])
def test_the_error_is_that_of_the_matrices(line, rng):
    one = scenario(f"{ESTIMATED} {line} optimizer=rzf access=sdma sweep.snr_db=10")
    link, mismatch = link_of(one), Mismatch()
    mismatch.add(link, known := sounded(one, link, rng))
    true, found = (np.array([beam.matrix for beam in each.channels]) for each in (link, known))
    assert mismatch.metrics()["nmse"] == pytest.approx(
        energy(true - found).sum() / energy(true).sum()
    )


@pytest.mark.parametrize("waveform", ["otfs", "afdm", "ofdm"])
@pytest.mark.parametrize(
    "access", ["rsma optimizer=rzf", "noma optimizer=mrt", "tdma optimizer=mrt", "dodma"]
)
def test_every_stream_keeps_its_energy_and_is_learnt(waveform, access, rng):
    line = f"{ESTIMATED} {STILL} waveform.delay_bins=64 waveform={waveform} access={access}"
    one = scenario(f"{line} system.users=2 sweep.snr_db=60 receiver.pilot_db=12")
    plan = one.sent_plan
    pilots = energy(plan.pilots.mix @ plan.pilots.layout.pilots)
    data = np.array([stream.bin_power for stream in plan.streams])
    assert (pilots + data).mean(axis=1) == pytest.approx(one.plan.loads)
    assert pilots.max(axis=1) / data.max(axis=1) == pytest.approx(from_db(12))
    assert not (pilots.sum(axis=0) * data).any()
    assert nmse_db(f"{line} system.users=2 sweep.snr_db=60", 1) < -50


def test_guards_are_charged_in_the_energy_of_a_bit_and_in_the_rate():
    one = scenario(f"{ALONE} {TAPS} sweep.ebn0_db=0")
    assert one.power == pytest.approx(2 * (256 - 7 * 5) / 256)
    line = f"{ALONE} study=rate receiver=lmmse channel=two_tap sweep.snr_db=30"
    line += " waveform.delay_bins=8 waveform.doppler_bins=4"
    estimated, told = (
        totals(f"{line} receiver.knowledge={k}", 20) for k in ("estimated", "perfect")
    )
    assert 0.9 < estimated["sum_rate"] / told["sum_rate"] / (1 - 9 / 32) < 1.02
    assert "nmse" not in told


@pytest.mark.parametrize(
    "line", [f"{TAPS} waveform=otfs", f"{TAPS} waveform=afdm", f"{STILL} waveform=ofdm", LEO]
)
def test_a_strong_pilot_comes_within_one_db_of_perfect_knowledge(line):
    line = f"{ALONE} {line} study.frames=4 receiver.pilot_db=30"
    charge_db = -10 * np.log10(scenario(line).sent_plan.streams[0].bin_power.max())
    estimated = totals(f"{line} sweep.snr_db={8 + charge_db}", 16)["ber"]
    told = totals(f"{line} receiver.knowledge=perfect sweep.snr_db=7", 16)["ber"]
    assert 0.4 < estimated[0] / estimated[1] / (told[0] / told[1]) < 1


def test_rates_measured_on_a_frame_agree_with_those_of_its_filters(rng, monkeypatch):
    one = scenario(f"{ESTIMATED} {TAPS} waveform.doppler_bins=4 optimizer=rzf sweep.snr_db=15")
    geometry = one.geometry(0)
    links = one.links(
        one.design(0, geometry), [geometry.paths], geometry.belief.draw(1, rng).repeat(20, 0)
    )
    exact = decodable_rates(links, one.receiver, rng).mean(axis=0)
    monkeypatch.setattr(chain, "DENSE_SAMPLES", 0)
    assert decodable_rates(links, one.receiver, rng).mean(axis=0) == pytest.approx(exact, abs=0.05)


def test_the_receiver_does_not_look_at_the_true_paths(rng):
    one = scenario(f"{ALONE} {LEO} sweep.snr_db=20")
    link = link_of(one)
    received = chain._gaussian_frame(link, 0, rng)
    blind = replace(
        link,
        delays=0 * link.delays,
        dopplers=0 * link.dopplers,
        weights=complex_normal(rng, link.weights.shape),
    )
    first, second = (one.receiver.acquire(each, received)[0] for each in (link, blind))
    assert np.array_equal(first.weights, second.weights)


@pytest.mark.parametrize(
    ("line", "words"),
    [
        (f"{TAPS} waveform.delay_bins=8", "Use waveform.delay_bins=16"),
        ("channel=leo waveform.delay_bins=64", "Lower the longest delay to 0.16 of a symbol"),
        (f"{LEO} channel.speed_m_s=20000", "Lower the speed"),
        (f"{TAPS} waveform=afdm waveform.chirp_rate=2", "Use 3 or more"),
        ("channel=rayleigh waveform=narrowband", "no place for pilots"),
        (f"{TAPS} receiver.estimator=frequency", "Use search or interpolation"),
        (f"{LEO} access=ddma system.users=8", "cover every bin"),
        (f"{TAPS} receiver=symbolwise", "defined on the true paths"),
        (f"{TAPS} study=rate receiver=joint", "Use receiver=lmmse"),
    ],
)
def test_pilots_that_cannot_work_are_refused_with_a_remedy(line, words):
    with pytest.raises(InputError, match=words):
        load(f"{ESTIMATED} {line}")


def test_the_axis_sets_whichever_pilot_a_series_has_and_replays():
    Path("mine.yaml").write_text(
        "study: ber\nsweep: {snr_db: 10, pilot_db: [5, 15]}\nseries:\n"
        "  Own: {access: coexistence}\n  Told: {optimizer: rzf}\n"
        "  Found: {optimizer: rzf, channel: rayleigh, receiver.knowledge: estimated}\n"
    )
    first = load("", experiment="mine.yaml")
    Path("config.yaml").write_text(first.campaign.config_text)
    for experiment in (first, load("", experiment="config.yaml")):
        jobs = [experiment.campaign.jobs[cell.key] for cell in experiment.campaign.cells]
        assert [job.access.pilot_db for job in jobs[:2]] == [5, 15]
        assert [job.receiver.pilot_db for job in jobs[2:]] == [None, 5, 15]
        assert experiment.warnings == []
    assert [*load("receiver.pilot_db=7", experiment="mine.yaml").campaign.jobs.values()][
        -1
    ].receiver.pilot_db == 7
    assert (
        "receiver.pilot_db reaches no series" in load("study=ber receiver.pilot_db=7").warnings[0]
    )


def test_nmse_is_a_ratio_of_sums_and_is_drawn_in_db():
    result = run(f"{ALONE} {TAPS} sweep.snr_db=[0,10] trials=30")
    nmse = means(result, "nmse")
    assert nmse == pytest.approx(means(result, "channel_error") / means(result, "channel_energy"))
    (axes,) = result.plot(metric=["nmse"]).axes
    assert axes.get_ylabel() == "NMSE (dB)"
    assert axes.lines[0].get_ydata() == pytest.approx(10 * np.log10(nmse))


def test_the_interval_of_a_ratio_covers_it(rng):
    intervals = [ratio_interval(*rng.gamma([[3], [2]], size=(2, 40))) for _ in range(500)]
    assert 0.91 < np.mean([low < 1.5 < high for _, low, high in intervals]) < 0.98


@pytest.mark.slow
def test_a_fresh_worker_process_finds_the_default_estimator():
    assert run(f"{ALONE} {TAPS} sweep.snr_db=[0,10] trials=2 workers=2").failed == 0


@pytest.mark.parametrize("waveform", ["otfs", "afdm", "ofdm"])
@pytest.mark.parametrize(("prefix", "symbols"), [("none", 0.01), ("frame", 0.1), ("symbol", 0.05)])
def test_the_polynomial_of_a_delayed_pilot_is_the_path_itself(waveform, prefix, symbols):
    prefix = "frame" if (waveform, prefix) == ("afdm", "symbol") else prefix
    one = scenario(
        f"waveform={waveform} waveform.prefix={prefix} waveform.delay_bins=64 access=tdma "
        f"waveform.doppler_bins=8 channel.scattered_delay_symbols={symbols} study=ber "
        "channel.direct_delay_symbols=0 channel.speed_m_s=1000 receiver.knowledge=estimated"
    )
    sounding = sounding_of(one.sent_plan.pilots.layout, one.waveform, False)
    places = np.array([0.01, 0.37, 0.99]) * 64 * symbols + [0.3j, -0.2j, 0]
    near, exact = sounding.near_echoes(places), sounding.echoes(places)
    assert 0 < np.abs(near - exact).max() < 1e-9
