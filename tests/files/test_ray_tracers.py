"""Ray tracers' own arrays.

traced/deepmimo.npz holds random paths, and as `line` and `grid` what DeepMIMO 4.0.5 makes of them
on the first 4 of 16 subcarriers. traced/sionna.npz holds `cir` and `cfr` of Sionna RT 2.2.0, in its
street canyon with two transmitters. Both have subcarriers of 240 kHz.
"""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import scipy.io

from rsmasim.arrays import complex_normal
from rsmasim.errors import InputError
from tests.helpers import load, scenario

TRACED = Path(__file__).with_name("traced")
FRAME = "channel=file channel.spacing_hz=240e3 waveform.delay_bins=16 waveform.doppler_bins=1"
FRAME += " access=sdma optimizer=mrt sweep.snr_db=90"


def response(paths, first_s):
    """(users, receive antennas, antennas, subcarriers), with each user's time of flight."""
    turns = (paths.delay_samples / 16 + 240e3 * first_s[:, None])[..., None] * np.arange(4)
    given = paths.gain, paths.arrivals, paths.steering, np.exp(-2j * np.pi * turns)
    return np.einsum("kq,kqr,kqm,kqf->krmf", *given)


def assert_close(ours, theirs, tolerance=1e-4):
    assert ours.shape == theirs.shape
    assert np.abs(ours - theirs).max() < tolerance * np.abs(theirs).max()


@pytest.mark.parametrize(
    ("name", "ends"),
    [("line", "system.antennas=4"), ("grid", "system.array=[3,2] system.user_antennas=2")],
)
def test_deepmimo_s_own_channels(name, ends):
    saved = np.load(TRACED / "deepmimo.npz")
    line = f"{FRAME} channel.path={TRACED / 'deepmimo.npz'} channel.format=deepmimo {ends}"
    first_s = np.nan_to_num(saved["delay"], nan=1).min(axis=1)
    # DeepMIMO divides by the root of the number of subcarriers.
    assert_close(response(scenario(line).paths(0), first_s) / 4, saved[name])
    assert_close(
        response(scenario(f"{line} system.users=2").paths(1), first_s[2:]) / 4, saved[name][2:]
    )
    assert not load(line).warnings


def test_a_scenario_s_folder_and_a_table_give_the_same():
    saved, line = np.load(TRACED / "deepmimo.npz"), f"{FRAME} system.array=[3,2]"
    Path("city").mkdir()
    for name in ("power", "phase", "delay", "aod_az", "aod_el"):
        np.savez(f"city/{name}_t001_tx000_r000.npz", **{name: saved[name]})
    names = {"power_db": "power", "phase_deg": "phase", "delay_s": "delay"}
    names |= {"angle_deg": "aod_az", "zenith_deg": "aod_el"}
    columns = {ours: saved[theirs].ravel().astype(float) for ours, theirs in names.items()}
    pd.DataFrame({"user": np.arange(20) // 5} | columns).to_csv("rays.csv", index=False)
    first_s = np.nan_to_num(saved["delay"], nan=1).min(axis=1)
    for path in ("city", "city/phase_t001_tx000_r000.npz", "rays.csv"):
        paths = scenario(f"{line} channel.format=deepmimo channel.path={path}").paths(0)
        assert_close(response(paths, first_s) / 4, saved["grid"][:, :1])
    assert "other sign" in load(f"{line} channel.path=rays.csv").warnings[0]
    assert not load(f"{line} channel.path=rays.csv channel.format=rsmasim").warnings


def test_sionna_s_own_channels():
    saved = np.load(TRACED / "sionna.npz")
    one = scenario(f"{FRAME} channel.path={TRACED / 'sionna.npz'} channel.format=sionna")
    first_s = np.where(saved["tau"] < 0, 1, saved["tau"]).min(axis=(1, 2))
    assert (one.system.transmitters, one.system.antennas) == (2, 4)
    assert_close(response(one.paths(0), first_s), saved["cfr"].reshape(3, 2, 8, 4), 2e-3)
    np.savez("batch.npz", h=np.stack([0 * saved["a"], saved["a"]]), t=np.stack([saved["tau"]] * 2))
    other = scenario(f"{FRAME} channel.path=batch.npz channel.format=sionna channel.variable=[h,t]")
    assert other.paths(1).flat_matrices == pytest.approx(one.paths(0).flat_matrices)


def test_quadriga_s_cells_with_uneven_paths(rng):
    coeff, delay = np.empty((2, 2, 1), object)
    for user, paths in enumerate((3, 1)):
        coeff[user, 0] = complex_normal(rng, (1, 4, paths, 5))
        delay[user, 0] = rng.uniform(0, 1e-6, (paths, 5))
    delay[1, 0] = np.broadcast_to(delay[1, 0], (1, 4, 1, 5))
    scipy.io.savemat("q.mat", {"coeff": coeff, "delay": delay})
    late = [delay[0, 0][:, 2], delay[1, 0][0, 0, :, 2]]
    wanted = [
        own[..., 2] @ np.exp(-2j * np.pi * 240e3 * np.outer(delay_s, range(4)))
        for own, delay_s in zip(coeff[:, 0], late, strict=True)
    ]
    paths = scenario(f"{FRAME} channel.path=q.mat channel.format=quadriga").paths(2)
    assert_close(response(paths, np.array([*map(min, late)])), np.array(wanted), 1e-12)
    line = f"{FRAME} channel.path=q.mat channel.format=quadriga system.transmitters=2"
    assert scenario(line).paths(0).steering.shape[::2] == (1, 8)


@pytest.mark.parametrize(
    ("arrays", "keys", "cause"),
    [
        ({"a": np.ones((1,) * 6, complex), "tau": np.ones((1, 1, 1))}, "", "channel.format=sionna"),
        ({"a": np.ones((1,) * 5, complex), "tau": np.ones((1, 1, 1))}, "sionna", "carrier's phase"),
        ({"a": np.ones((2,) * 6, complex), "tau": np.ones((3, 1, 1))}, "sionna", "does not fit"),
        ({"a": np.ones((1,) * 6, complex), "tau": -np.ones((1, 1, 1))}, "sionna", "padding"),
        ({"a": np.ones((1,) * 6, complex), "tau": [[[np.inf]]]}, "sionna", "not finite"),
        ({"power": np.ones((2, 2))}, "deepmimo", "needs the arrays phase"),
        (
            dict.fromkeys(["power", "phase", "delay", "aod_az", "aod_el"], np.ones((300, 1))),
            "deepmimo",
            "system.users",
        ),
        ({"coeff": np.ones((1, 2, 3, 4)), "delay": np.ones((4, 3))}, "quadriga", "does not fit"),
        (
            {"a": np.ones((1, 1, 40, 600, 30, 1), np.complex64), "tau": np.ones((1, 1, 1))},
            "sionna",
            "the limit is",
        ),
    ],
)
def test_what_is_no_such_file_is_refused(arrays, keys, cause):
    np.savez("f.npz", **arrays)
    with pytest.raises(InputError, match=cause):
        load(f"{FRAME} channel.path=f.npz channel.format={keys or 'auto'}")


def test_deepmimo_without_arrivals_says_so_and_is_not_taken_for_amplitudes(cli):
    np.savez(
        "d.npz",
        **dict.fromkeys(("power", "phase", "aod_az", "aod_el"), np.full((2, 2), -90.0)),
        delay=np.zeros((2, 2)),
    )
    line = "channel=file channel.path=d.npz channel.format=deepmimo system.user_antennas=2"
    assert "aoa_az" in " ".join(load(line).warnings)
    assert "levels in dB" not in cli("inspect d.npz").out
