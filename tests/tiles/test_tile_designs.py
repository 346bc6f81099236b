"""Designs with beams on tiles: right values, and every part with them."""

import numpy as np
import pytest

from rsmasim.arrays import water_fill
from rsmasim.errors import InputError
from tests.helpers import load, means, measure_once, pairs, run, scenario

STILL = "channel.speed_m_s=0 waveform.prefix=symbol waveform.delay_bins=8 waveform.doppler_bins=2"
PILOTS = "waveform=cp_ofdm receiver=lmmse receiver.knowledge=estimated"
CELLS = "precoding.subcarriers=1 precoding.symbols=1"


def values(line, trials=3, metric=None):
    one = scenario(line)
    found = measure_once(one, trials)
    return np.array([found[trial, metric or one.main_metric] for trial in range(trials)])


def by_subcarrier(paths, size):
    """The channel (subcarriers, users, antennas) of still paths under a symbol prefix."""
    turns = np.fft.fftfreq(size)[:, None, None] * paths.delay_samples
    return np.einsum("mkq,kqa->mka", paths.gain * np.exp(-2j * np.pi * turns), paths.steering)


@pytest.mark.parametrize("optimizer", ["sqp", "wmmse optimizer.tolerance=1e-7"])
@pytest.mark.parametrize("waveform", ["ofdm", "otfs", "afdm"])
def test_one_user_reaches_water_filling_over_matched_beams(waveform, optimizer):
    line = f"waveform={waveform} {STILL} channel.rician_factor_db=0 system.users=1 access=sdma "
    line += f"optimizer={optimizer} sweep.snr_db=-3 precoding.subcarriers=1"
    one = scenario(line)
    gains = np.array(
        [(abs(by_subcarrier(one.paths(t), 8)) ** 2).sum(axis=(1, 2)) for t in range(3)]
    )
    poured = water_fill(1 / gains, np.full(3, 8 * one.power))
    assert values(line) == pytest.approx(np.log2(1 + gains * poured).mean(axis=1), abs=2e-4)


def test_sdma_has_the_slope_of_two_antennas_only_with_tiles():
    def slope(line):
        low, high = (values(f"{STILL} access=sdma sweep.snr_db={snr} {line}") for snr in (40, 60))
        return (high - low).mean() / np.log2(100)

    assert slope("precoding.subcarriers=1") == pytest.approx(2, abs=0.02)
    assert slope("") < 1.1


@pytest.mark.slow
@pytest.mark.parametrize(
    ("line", "trials", "floors"),
    [
        (f"{STILL} waveform.doppler_bins=1 precoding.subcarriers=1", 30, (16.79, 17.62)),
        (CELLS, 16, (12.29, 13.28)),
        (f"{CELLS} csit=gauss_markov csit.rho=0.85", 8, (10.61, 11.65)),
    ],
)
def test_the_search_reaches_what_a_plain_one_has_found(line, trials, floors):
    for access, floor in zip(("sdma", "rsma"), floors, strict=True):
        assert values(f"{line} access={access} sweep.snr_db=30", trials).mean() >= floor


@pytest.mark.slow
@pytest.mark.parametrize(
    "given",
    pairs(
        system=["", STILL, "waveform=cp_ofdm receiver=one_tap", f"{STILL} receiver=lmmse"],
        access=["sdma", "noma", "tdma"],
        objective=["sum_rate", "max_min", "energy_efficiency"],
        limit=["sum", "per_antenna"],
    ),
)
def test_a_finer_grid_is_never_worse(given):
    line = "{system} access={access} objective={objective} system.power_limit={limit}".format(
        **given
    )
    line += " receiver.design=own" * ("lmmse" in line) + " sweep.snr_db=15"
    whole, halves, each = (values(f"{line} precoding.subcarriers={k}", 2) for k in ("null", 2, 1))
    slack = 1e-3 * (given["access"] == "tdma" and given["objective"] == "energy_efficiency") + 1e-9
    assert (each >= halves * (1 - slack)).all()
    assert (halves >= whole * (1 - slack)).all()
    assert each.sum() > whole.sum()


def test_rsma_on_tiles_never_loses_to_sdma_or_noma():
    line = f"{STILL} precoding.subcarriers=2 objective=max_min sweep.snr_db=20 access="
    rsma, sdma, noma = (values(line + access) for access in ("rsma", "sdma", "noma"))
    assert (rsma >= np.maximum(sdma, noma) - 1e-9).all()


@pytest.mark.slow
@pytest.mark.parametrize(
    "given",
    pairs(
        optimizer=["sqp optimizer.starts=4", "sqp optimizer.start=best", "mrt", "rzf"],
        csit=["perfect", "gauss_markov", "scaled", "parametric csit.angle_error_deg=2"],
        access=["rsma", "sdma", "hierarchical", "tdma access.slots=optimal"],
        more=[
            "system.groups=[2,1] objective=max_min",
            "objective.min_rate=0.05 receiver.sic_residual=0.01",
            "system.antennas=12 system.user_loss_db=[0,10,20] study.outage_rate=1",
            "study=rate receiver=lmmse waveform=afdm",
        ],
    ),
)
def test_tiles_work_with_every_other_part(given):
    line = "optimizer={optimizer} csit={csit} access={access} {more}".format(**given)
    line += " system.users=3 waveform.doppler_bins=2 csit.samples=20 sweep.snr_db=25"
    found = values(f"{line} precoding.symbols=1", 1)
    assert 0 < found[0] < 3 * np.log2(1 + 1e4)


@pytest.mark.parametrize(
    "line",
    [
        "objective=outage_rate csit=gauss_markov csit.samples=200",
        "channel=rayleigh csit=codebook",
        "study=convergence study.iterations=3",
        "optimizer=wmmse system.power_limit=per_antenna optimizer.iterations=5",
    ],
)
def test_tiles_work_with_the_rarer_parts(line):
    found = measure_once(scenario(f"{line} waveform.doppler_bins=1 precoding.subcarriers=2"))
    assert max(found.values()) > 0.1


def test_zero_forcing_is_made_for_each_subcarrier():
    one = scenario(f"{STILL} access=sdma optimizer=rzf sweep.snr_db=80 precoding.subcarriers=1")
    design = one.design(0, one.geometry(0))
    heard = abs(by_subcarrier(one.paths(0), 8) @ design.plan.beams(design.precoder)[:, 0])
    assert (heard[:, [0, 1], [1, 0]] < 1e-5 * heard[:, [0, 1], [0, 1]]).all()


@pytest.mark.slow
def test_lmmse_designs_for_its_own_rate_on_tiles_unless_told_otherwise():
    line = f"{STILL} receiver=lmmse access=sdma system.users=4 sweep.snr_db=30"
    assert scenario(line).receiver.design == "joint"
    whole, own = values(f"{line} receiver.design=own"), values(f"{line} precoding.subcarriers=1")
    assert (own >= whole - 1e-9).all()
    assert values(f"{line} precoding.subcarriers=1 receiver.design=joint").mean() < 0.8 * own.mean()


def test_saved_designs_give_each_tile_its_beam_within_the_mean_power():
    line = f"{STILL} waveform=ofdm access=sdma sweep.snr_db=20 trials=1 precoding.subcarriers=3"
    result = run(f"{line} save_designs=true")
    rows = result.designs.sort_values(["tile", "antenna", "stream"])
    beams = (rows.re + 1j * rows.im).to_numpy().reshape(3, 2, 2)[np.arange(8) // 3]
    assert (abs(beams) ** 2).sum() / 8 == pytest.approx(100)
    heard = abs(by_subcarrier(scenario(line).paths(0), 8) @ beams) ** 2
    own = np.einsum("mkk->mk", heard)
    rate = np.log2(1 + own / (1 + heard.sum(axis=2) - own)).sum() / 8
    assert means(result, "sum_rate") == pytest.approx(rate)


@pytest.mark.parametrize(
    ("line", "is_noted"),
    [
        (STILL, True),
        (f"{STILL} precoding.subcarriers=null", False),
        (f"{STILL} precoding.subcarriers=4", False),
        ("channel.scattered_paths=0", False),
        ("channel=rayleigh", False),
    ],
)
def test_one_beam_on_a_selective_band_is_noted(line, is_noted, capsys):
    run(f"{line} access=sdma optimizer=mrt trials=1 sweep.snr_db=0")
    assert ("precoding.subcarriers=1" in " ".join(capsys.readouterr().err.split())) == is_noted


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("receiver=lmmse receiver.knowledge=estimated", "pilots span all tiles"),
        (
            f"{PILOTS} receiver.estimator=search",
            "Use interpolation",
        ),
        (
            f"{PILOTS} precoding.symbols=1",
            "Raise precoding",
        ),
        ("waveform=cp_ofdm receiver=one_tap optimizer=wmmse", "wmmse is refused with tiles"),
    ],
)
def test_what_cannot_work_on_tiles_is_refused_before_any_work(line, cause):
    size = "channel=tdl waveform.delay_bins=32 waveform.doppler_bins=14 precoding.subcarriers=2"
    with pytest.raises(InputError, match=cause):
        load(f"{size} {line}")
