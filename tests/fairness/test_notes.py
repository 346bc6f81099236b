"""A default that holds a series back is named once, and a value in the wrong unit too."""

import pytest

from rsmasim.config.documents import Library
from rsmasim.config.keys import PLAIN_SECTIONS, keys_of
from rsmasim.config.units import range_of
from rsmasim.errors import InputError
from rsmasim.registry import PARTS
from tests.helpers import load

BINS = "channel=two_tap waveform.delay_bins=4 waveform.doppler_bins=4 system.users=2"
ONE_BEAM = "precoding.subcarriers=null"
# A run, the fair setting that its note names, and a choice that silences the note.
HELD_BACK = [
    ("", "precoding.subcarriers=1", ONE_BEAM),
    ("waveform=ofdm", "waveform=cp_ofdm", "waveform.prefix=none"),
    ("receiver=one_tap", "receiver.remove_doppler=true", "receiver.remove_doppler=false"),
    ("access=tdma objective=max_min", "access.slots=optimal", "access.slots=equal"),
    ("study=throughput", "study.adaptation=outage", "study.adaptation=backoff"),
    (f"{BINS} series.A.access=ddma series.B.access=sdma", "access.prelog=1", "access.prelog=0.5"),
    (
        "channel=two_tap series.A.waveform=cp_ofdm series.B.waveform=otfs",
        "waveform.charge_prefix=true",
        "series.B.waveform.charge_prefix=false",
    ),
]


@pytest.mark.slow
@pytest.mark.parametrize(("line", "fair", "chosen"), HELD_BACK)
def test_a_note_names_the_fair_setting_unless_the_user_has_chosen(line, fair, chosen):
    line += f" {ONE_BEAM}" * ("precoding" not in fair)
    assert [fair in note for note in load(line).fairness] == [True]
    assert load(f"{line} {fair}").fairness == load(f"{line} {chosen}").fairness == []


@pytest.mark.parametrize(
    "line",
    [
        "",
        "waveform=ofdm channel=rayleigh",
        "waveform=ofdm channel=two_tap waveform.doppler_bins=1",
        "receiver=one_tap channel=tdl",
        "access=tdma",
        "access=tdma objective=max_min system.users=1",
        "study=throughput access=tdma",
        "access=ddma",
    ],
)
def test_no_note_where_nothing_would_gain(line):
    assert load(f"{line} {ONE_BEAM}").fairness == []


@pytest.mark.slow
@pytest.mark.parametrize(
    "more", ["series.A.access=rsma series.B.access=sdma", "-m access=rsma,sdma"]
)
def test_a_command_says_it_once(cli, more):
    result = cli(f"run waveform=ofdm optimizer=mrt trials=1 workers=1 sweep.snr_db=[0,10] {more}")
    assert (result.code, result.err.count("cp_ofdm")) == (0, 1)


@pytest.mark.slow
def test_the_jobs_of_a_multirun_are_held_against_each_other(cli):
    result = cli(f"run -m {BINS} access=ddma,sdma trials=1 workers=1 sweep.snr_db=0")
    assert result.err.count("access.prelog=1") == 1


@pytest.mark.parametrize("name", Library().names("experiment"))
@pytest.mark.slow
def test_a_packaged_experiment_states_its_choices(name):
    experiment = load("", experiment=name)
    assert experiment.fairness == []
    assert [w for w in experiment.warnings if "implausible" in w or "cannot be built" in w] == []


@pytest.mark.parametrize(
    ("line", "unit"),
    [
        ("channel.carrier_hz=3.5", "GHz, write channel.carrier_hz=3.5e+09"),
        ("channel=tdl channel.carrier_hz=3500", "MHz"),
        ("channel=tdl channel.delay_spread_ns=3e-7", "seconds, write channel.delay_spread_ns=300"),
        ("channel=tdl channel.spacing_hz=30", "kHz"),
        ("channel=cell channel.bandwidth_hz=20", "MHz"),
        ("channel.speed_m_s=27000", "km/h"),
        ("channel=ntn channel.altitude_km=600000", "metres"),
        ("channel=ntn channel.elevation_deg=[1.05,1.2]", "radians"),
        ("channel=geo channel.noise_kelvin=27", "dBK"),
        ("system.user_loss_db=-120", "gain"),
        ("channel=tdl axes.f=channel.carrier_hz sweep.f=[2e9,28]", "GHz"),
    ],
)
def test_an_implausible_value_gets_its_likely_unit(line, unit):
    assert [unit in warning for warning in load(line).warnings if "implausible" in warning] == [
        True
    ]


def test_every_physical_key_has_a_plausible_range():
    sections = [
        *PLAIN_SECTIONS.values(),
        *(p for g, own in PARTS.items() for p in own.values() if g != "executor"),
    ]
    endings = ("_hz", "_km", "_m", "_s", "_ns", "_kmh", "_kelvin", "_dbm", "_wavelengths")
    assert [key for key in keys_of(sections) if key.endswith(endings) and not range_of(key)] == []


@pytest.mark.parametrize("channel", ["ntn", "cell", "geo channel.height_km=600"])
def test_a_negative_path_loss_is_refused_with_the_likely_unit(channel):
    with pytest.raises(InputError, match=r"cannot be negative.*GHz"):
        load(f"channel={channel} channel.carrier_hz=3.5")


@pytest.mark.parametrize(
    ("line", "is_named"),
    [
        ("objective=outage_rate objective.outage=0.2", True),
        ("csit=gauss_markov objective=outage_rate objective.outage=0.2", False),
        ("channel=tdl channel.speed_kmh=0 csit=gauss_markov csit.age_s=1e-3", True),
        ("channel=ntn channel.terminal=vsat csit=gauss_markov csit.age_s=1e-3", True),
        ("channel=rayleigh csit=gauss_markov objective=outage_rate csit.average=sampled", False),
    ],
)
def test_a_key_is_called_unread_just_where_it_is(line, is_named):
    key = line.split()[-1].partition("=")[0]
    assert [key in warning for warning in load(line).warnings] == [True] * is_named
