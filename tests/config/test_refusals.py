"""Bad input exits 2 before any work, with one message that names the cause."""

from pathlib import Path

import pytest

REFUSALS = {
    "trails=5": ["trails=5", "Did you mean trials"],
    "+csit.rhoo=1": ["csit.rhoo", "csit.rho"],
    "csit=gauss_markov ++rho=0.5": ["rho=0.5", "Did you mean csit.rho"],
    "access=SDMA": ["Did you mean sdma"],
    "access=rsmaa": ["access=rsmaa", "sdma"],
    "+experiment=otfs_esr": ["otfs_esr", "otfs_esr_rho"],
    "+experiment=otfs_esr_rho sweep.rho=1.5": ["sweep.rho=1.5", "from 0 to 1"],
    "csit.rho=-0.1": ["csit.rho=-0.1", "from 0 to 1"],
    "sweep.rho=nan": ["sweep.rho=nan"],
    "sweep.snr_db=[0,inf]": ["sweep.snr_db=inf"],
    "sweep.snr_db=[]": ["at least one value"],
    "sweep.snr_db=30..0/5": ["step"],
    "sweep.snr=5": ["sweep.snr", "snr_db"],
    "sweep.rho=0,7": ["sweep.rho=0,7", "-m"],
    "sweep.snr_db=0 sweep.ebn0_db=0 study=ber": ["exactly one"],
    "sweep.ebn0_db=3": ["study=ber"],
    "system.users=0": ["system.users=0", "from 1"],
    "trials=2.5": ["trials=2.5", "whole number"],
    "seed=-1": ["seed=-1"],
    "only=[Nobody]": ["Nobody", "RSMA"],
    "optimizer=ccp access=rsma": ["ccp", "rsma", "scheduled", "sqp"],
    "study=ber receiver=joint": ["lmmse"],
    "waveform=narrowband channel=leo": ["rayleigh"],
    "optimizer.solver=GUROBI": ["GUROBI", "CLARABEL"],
    "stop.errors=10": ["stop.relative_error"],
    "channel=file": ["channel.path"],
    "channel.path=h.csv": ["channel=file"],
    "channel=file channel.path=absent.csv": ["absent.csv"],
    "plugins=[absent.py]": ["absent.py"],
    "axes.mean=system.users": ["axes.mean"],
    "--config-dir absent": ["absent"],
    "--cfg job -m access=rsma,sdma": ["-m"],
    "qam_uncoded rate_region": ["already qam_uncoded"],
    "sweep.rho=[0.5,0.6] csit.rho=0.9": ["the same thing"],
    "figure.x=foo": ["figure.x=foo", "snr_db"],
    "-m system.users=2,3 trails=1": ["trails"],
    "--frobnicate": ["frobnicate"],
    "system.users=6 system.groups=[2,2]": ["add up to 4", "system.users=6"],
    "objective.weights=[1,2,3]": ["objective.weights", "2 users"],
    "csit=scaled sweep.snr_db=0": ["error variance", "below 1"],
    "csit=scaled sweep.alpha=0": ["error variance"],
    "access=noma access.order=best system.users=5": ["up to 4"],
    "access=ddma system.users=3": ["system.users=3", "64 x 16"],
    "access=ddma channel.delay_spread_ns=20000": ["110 samples", "64"],
    "access=ddma sweep.profile=E": ["profile=E", "A, B, C, D"],
    "access=ddma system.antennas=2": ["system.antennas=2"],
    "access=scheduled receiver.mui=printed": ["optimizer=none"],
    "channel=two_tap channel.delay_samples=[0,16]": ["16 samples"],
    "receiver=lmmse receiver.knowledge=estimated": ["no room", "waveform.delay_bins=64"],
    "access=coexistence waveform.chirp_rate=64.5": ["64.5", "[2, 4, 8, 16, 32, 64, 128]"],
    "access=coexistence waveform.chirp_rate=256": ["256", "64"],
    "access=coexistence access.guard=200": ["no room", "65 to 129"],
    "access=coexistence channel.delay_samples=[0,3]": ["no room", "32]"],
    "access=coexistence waveform.chirp_rate=2 channel.doppler_bins=[0,2]": ["one chirp", "[4,"],
    "access=coexistence receiver.estimator=frequency": ["Doppler", "affine"],
    "access=coexistence channel=leo": ["Fractional"],
    "waveform.delay_bins=4096 waveform.doppler_bins=4096": ["16,777,216", "65,536"],
    "optimizer=wmmse waveform.delay_bins=256 waveform.doppler_bins=128": ["memory", "limit"],
    "system.antennas=100000": ["1,024"],
    "system.antennas=256 system.users=256": ["memory"],
    "access=scheduled study=ber waveform=ofdm waveform.delay_bins=256 waveform.doppler_bins=128": [
        "memory"
    ],
    "csit.samples=1e9": ["100,000"],
    "sweep.snr_db=0..30/1e-9": ["10,000"],
    "csit=gauss_markov sweep.snr_db=0..100/0.1 sweep.rho=0..1/0.001": ["10,000"],
    "trials=1e12": ["100,000,000"],
}


@pytest.mark.slow
@pytest.mark.parametrize("line", REFUSALS)
def test_refusal(cli, line):
    result = cli(f"run {line}")
    assert result.code == 2
    assert result.err.startswith("Error: ")
    assert result.err.count("\n") == 1
    assert [words for words in REFUSALS[line] if words not in result.err] == [], result.err
    assert result.out == ""
    assert not any(Path().iterdir())


@pytest.mark.slow
@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("+experiment=otfs_esr_rho access=sdma", "The override access reaches no series"),
        ("sweep.rho=0.5", "csit=perfect does not read it"),
        ("+experiment=dd_ber_practical sweep.cfo=[0.5,0.75] sweep.profile=D", "Moose"),
        ("+experiment=dd_oma sweep.profile=B", "merge"),
        ("access=ddma sweep.profile=D sweep.cfo=0.3", "rounded to 0.3125"),
        ("access=coexistence waveform.chirp_rate=128", "private symbols only"),
    ],
)
def test_a_warning_is_given_once(cli, line, words):
    result = cli(f"run {line} trials=1 workers=1 sweep.snr_db=[0,5]")
    assert result.code == 0
    assert result.err.count(words) == 1
    assert result.err.count("Warning") == 1
