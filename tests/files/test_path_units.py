"""Path tables in physical units, padded, or with a unit mistaken."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from rsmasim.errors import InputError
from rsmasim.files.channels import read_channels
from tests.helpers import load, means, run, scenario

HEADER = "trial,user,gain_re,gain_im,angle_deg,delay_samples,doppler_bins\n"
CLEAN = HEADER + "0,0,0.6,0,30,0,0.5\n0,0,0,0.8,-45,2,-1\n0,1,1,0,0,0,0\n"
LINE = "channel=file channel.path=h.csv"
# On a 4 x 4 frame with a spacing of 250 kHz, a sample is 1 us and a Doppler bin 62.5 kHz.
SAME = {
    "physical": "user,power_db,phase_deg,angle_rad,delay_s,doppler_hz\n"
    f"0,{20 * np.log10(0.6)},0,{np.pi / 6},0.002,31250\n"
    f"0,{20 * np.log10(0.8)},90,{-np.pi / 4},0.002002,-62500\n1,0,0,0,0.0031,0\n1,-inf,,,,\n",
    "spelled out": "User;Gain re;Gain im;Angle (°);Delay [µs];Doppler (Hz)\n"
    "1;0,6;0;30;5;31250\n1;0;0,8;-45;7;-62500\n2;1;0;0;1;0\n",
    "nanoseconds": CLEAN.replace("delay_samples", "delay_ns").replace(",2,", ",2000,"),
    "padded": CLEAN + "0,1,0,0,nan,-1,\n0,1,0,0,n/a,inf,1e9\n-1,-1,0,0,0,0,0\n,,0,0,,,\n",
    "fenced": "Here it is:\n```csv\n" + CLEAN.replace(",", ",\xa0") + "```\n",
    "markdown": "".join(f"| {row.replace(',', ' | ')} |\n" for row in CLEAN.split()).replace(
        "\n", "\n|---|:---|---|---|---|---|---:|\n", 1
    ),
}


def paths(text, line="channel.spacing_hz=250000"):
    Path("h.csv").write_text(text, "utf-8")
    return scenario(f"{LINE} {line}").paths(0)


@pytest.mark.parametrize("way", SAME)
def test_a_table_gives_the_paths_of_the_clean_one(way):
    clean, found = paths(CLEAN), paths(SAME[way])
    assert np.allclose(
        found.gain[..., None] * found.steering, clean.gain[..., None] * clean.steering
    )
    assert np.array_equal(found.delay_samples, clean.delay_samples)
    assert np.array_equal(found.doppler_bins, clean.doppler_bins)


def test_seconds_and_hertz_follow_the_frame():
    found = paths(
        SAME["physical"], "channel.spacing_hz=250000 waveform.delay_bins=8 waveform.doppler_bins=2"
    )
    assert (found.delay_samples[0].tolist(), found.doppler_bins[0].tolist()) == (
        [0, 4],
        [0.25, -0.5],
    )


def test_two_taps_give_their_closed_form():
    Path("h.csv").write_text("user,gain_re,gain_im,delay_us\n0,0.6,0,2000\n0,0.8,0,2002\n")
    line = "channel.spacing_hz=250000 system.antennas=1 waveform.prefix=frame sweep.snr_db=20"
    response = 0.6 + 0.8 * np.exp(-2j * np.pi * 2 * np.arange(16) / 16)
    rate = np.log2(1 + 100 * np.abs(response) ** 2).mean()
    assert means(run(f"{LINE} {line}"), "sum_rate") == pytest.approx(rate)


def test_a_user_with_nothing_but_padding_is_blocked_and_stays():
    found = paths(CLEAN + "0,2,0,0,0,-1,0\n")
    assert found.gain.shape == (3, 2)
    assert not found.gain[2].any()


def test_padding_in_parquet_may_be_empty():
    Path("h.csv").write_text(CLEAN + "0,1,0,0,,,\n")
    pd.read_csv("h.csv").to_parquet("h.parquet")
    assert read_channels(Path("h.parquet")).gain.tolist() == [[[0.6, 0.8j], [1, 0]]]


def test_tables_in_a_folder_are_trials():
    Path("all").mkdir()
    Path("all/9.csv").write_text(CLEAN)
    Path("all/10.csv").write_text(HEADER + "0,0,2,0,0,0,0\n0,1,3,0,0,0,0\n")
    assert read_channels(Path("all")).gain.tolist() == [[[0.6, 0.8j], [1, 0]], [[2, 0], [3, 0]]]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (SAME["physical"], "channel.spacing_hz"),
        (CLEAN.replace(",2,", ",2e-6,"), "delay_s"),
        (CLEAN.replace(",-1\n", ",-900\n"), "doppler_hz"),
        (HEADER + "0,0,0.6,0,0,2000,0\n0,0,0.8,0,0,2002,0\n", "beyond the frame.*first path"),
        (CLEAN.replace(",2,", ",700,"), "delay_ns"),
        (CLEAN.replace("angle_deg", "aod"), "aod is unknown.*angle_deg"),
        (CLEAN.replace("trial", "realization"), "realization is unknown.*trial"),
    ],
)
def test_a_mistaken_unit_or_name_is_refused_with_its_likely_cause(text, words):
    with pytest.raises(InputError, match=words):
        paths(text, "")


def test_an_unknown_column_beside_a_missing_one_is_said():
    Path("h.csv").write_text(CLEAN.replace("doppler_bins", "shift"))
    assert "shift is ignored" in load(LINE).warnings[0]


@pytest.mark.parametrize("column", ["delay_us", "delay_ns"])
def test_seconds_under_another_unit_are_refused(column):
    with pytest.raises(InputError, match="looks like seconds"):
        paths(CLEAN.replace("delay_samples", column).replace(",2,", ",2e-6,"))


def test_degrees_in_a_column_of_radians_get_a_warning():
    Path("h.csv").write_text(CLEAN.replace("angle_deg", "angle_rad"))
    assert ["name it angle_deg" in doubt for doubt in read_channels(Path("h.csv")).doubts] == [True]
