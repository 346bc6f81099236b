"""Secrecy rates against closed forms."""

import numpy as np
import pytest
from scipy.linalg import eigvalsh

from rsmasim.access import Design
from rsmasim.errors import InputError
from rsmasim.studies.scoring import side_metrics
from rsmasim.studies.trial import Trial
from tests.helpers import load, means, run, scenario
from tests.tiles.test_tile_designs import values

FLAT = "channel=rayleigh waveform=narrowband objective=secrecy_rate"


@pytest.mark.parametrize("snr_db", [-20, 10, 40])
@pytest.mark.parametrize("antennas", [2, 16])
def test_one_stream_reaches_the_largest_generalised_eigenvalue(snr_db, antennas):
    line = f"{FLAT} system.users=1 system.antennas={antennas} access=sdma sweep.snr_db={snr_db}"
    one = scenario(line)
    for trial, rate in enumerate(values(line, 4)):
        rows = one.paths(trial).gain, one.listeners(trial, "eavesdroppers").flat_channel
        pair = (np.eye(antennas) + one.power * row.conj().T @ row for row in rows)
        assert rate == pytest.approx(np.log2(eigvalsh(*pair)[-1]), rel=1e-4)


@pytest.mark.parametrize(("shared", "leak"), [("decode", 3.45), ("noise", 0.93)])
def test_the_common_stream_is_no_free_jammer(shared, leak):
    np.save("h.npy", np.array([[[1, 0], [1, 1]]], complex))
    one = scenario(
        "channel=file channel.path=h.npy waveform=narrowband objective=secrecy_rate "
        f"objective.shared={shared}"
    )
    design, steps = Design(one.plan, np.sqrt(10) * np.eye(2) + 0j), np.log(2) * np.array([0.94, 5])
    found = side_metrics(Trial.of(one, 0), design, steps)["secrecy_rate"]
    assert found == pytest.approx(0.94 - np.log2(21 / 11) + 5 - leak, abs=5e-3)


def test_a_file_s_last_rows_listen_and_the_users_keep_their_draws():
    np.save("h.npy", np.array([[[2], [1]], [[3], [1]], [[1], [2]]], complex))
    result = run(
        "channel=file channel.path=h.npy objective=secrecy_rate access=sdma sweep.snr_db=0"
    )
    assert means(result, "secrecy_rate") == pytest.approx(np.log2(5 / 2 * 10 / 2) / 3)
    plain, tapped = scenario("channel=rayleigh"), scenario(f"{FLAT} system.eavesdroppers=2")
    assert (plain.paths(3).gain == tapped.paths(3).gain).all()
    assert not np.isin(tapped.listeners(3, "eavesdroppers").paths.gain, plain.paths(3).gain).any()


@pytest.mark.slow
@pytest.mark.parametrize("more", ["", "csit=gauss_markov", "system.eavesdroppers=3"])
def test_rsma_never_loses_to_sdma_nor_the_truth_to_optimism(more):
    line = f"{FLAT} system.antennas=3 sweep.snr_db=20 {more}"
    rsma, sdma, hopeful = (
        values(f"{line} {own}", 2)
        for own in ("access=rsma", "access=sdma", "objective.shared=noise")
    )
    assert (rsma >= sdma - 1e-9).all()
    assert (hopeful >= rsma - 1e-2).all()


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("system.eavesdroppers=0", "eavesdroppers is 0"),
        ("system.direction=uplink", "no channel leads"),
        ("study=ber", "counts no secrecy"),
        ("access=noma system.users=6", "over 4 streams"),
        ("channel=two_user", "drawn like users"),
    ],
)
def test_what_cannot_be_counted_is_refused(line, cause):
    with pytest.raises(InputError, match=cause):
        load(f"objective=secrecy_rate {line}")
