"""`score` and `gradient` against a plain NumPy formula of RSMA's sum rate."""

from collections.abc import Iterator
from functools import partial

import numpy as np

import rsmasim
from benchmarks.common import Row, timed
from rsmasim.arrays import Array, complex_normal, hermitian

TRIALS, USERS, ANTENNAS = 20_000, 4, 4


def measure() -> Iterator[Row]:
    rng = np.random.default_rng(0)
    given = (
        complex_normal(rng, (TRIALS, USERS, ANTENNAS)),
        complex_normal(rng, (TRIALS, ANTENNAS, USERS + 1)),
    )
    rates, slopes = rsmasim.gradient(*given, snr_db=20)
    np.testing.assert_allclose(_plain(*given, True)[1], slopes, atol=1e-9)
    np.testing.assert_allclose(_plain(*given, False)[0], rates)
    for call, has_slopes in ((rsmasim.score, False), (rsmasim.gradient, True)):
        ours_s = timed(partial(call, *given, snr_db=20), 9)[0]
        plain_s = timed(partial(_plain, *given, has_slopes), 9)[0]
        yield f"{call.__name__} of 20,000 over the formula", f"{ours_s / plain_s:.2f}", "2"
        small_s = timed(partial(call, *(one[:64] for one in given), snr_db=20), 50)[0]
        yield f"{call.__name__} of 64", f"{1e3 * small_s:.2f} ms", "2 ms"


def _plain(channels: Array, precoders: Array, has_slopes: bool) -> tuple[Array, Array | None]:
    amplitudes = channels @ precoders
    heard, own = abs(amplitudes) ** 2, np.arange(USERS)
    private = 1 + heard[..., 1:].sum(axis=2)
    rest, total = private - heard[:, own, own + 1], private + heard[..., 0]
    common = np.log2(total / private)
    rates = common.min(axis=1) + np.log2(private / rest).sum(axis=1)
    if not has_slopes:
        return rates, None
    is_weakest = common.argmin(axis=1)[:, None] == own
    weights = (is_weakest / total)[..., None] + np.zeros(USERS + 1)
    weights[..., 1:] += (~is_weakest / private)[..., None] - (1 - np.eye(USERS)) / rest[..., None]
    return rates, hermitian(channels) @ (2 / np.log(2) * weights * amplitudes)
