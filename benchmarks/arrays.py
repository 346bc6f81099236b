"""Designs for users with two antennas, against WMMSE in batched NumPy and through CVXPY."""

from collections.abc import Iterator
from warnings import catch_warnings

import cvxpy as cp
import numpy as np

from benchmarks.common import Row, ratio, scenario, timed
from rsmasim.arrays import Array, complex_normal, hermitian

ANTENNAS, USERS, LAYERS, POWER = 8, 4, 2, 100.0
LINE = (
    f"channel=rayleigh waveform=narrowband system.antennas={ANTENNAS} system.users={USERS} "
    f"system.user_antennas={LAYERS} sweep.snr_db=20"
)
STARTS, TOLERANCE_NATS, MOST_STEPS = 4, 1e-5, 5000
EYE = np.eye(LAYERS)


def measure() -> Iterator[Row]:
    for access, draws, baseline, name, target in (
        ("sdma", 100, _batched, "batched NumPy WMMSE", "5x"),
        ("rsma", 10, _through_cvxpy, "WMMSE through CVXPY", "100x"),
    ):
        channels, fast_s, ours = _designs(access, draws)
        slow_s, theirs = timed(lambda run=baseline, given=channels: run(given), 2)
        yield f"{access.upper()} against {name}", ratio(slow_s / draws, fast_s / draws), target
        rates = f"{ours.mean() / np.log(2):.4f} against {theirs.mean() / np.log(2):.4f}"
        yield f"  mean rate of {draws} draws", rates, "no lower"


def _designs(access: str, draws: int) -> tuple[Array, float, Array]:
    one = scenario(f"{LINE} access={access}")
    known = [one.geometry(trial) for trial in range(draws)]
    seconds, nats = timed(lambda: [one.design(t, k).trace[-1] for t, k in enumerate(known)], 3)
    return np.array([k.paths.flat_matrices for k in known]), seconds, np.array(nats)


def _scaled(beams: Array, power: float = POWER) -> Array:
    return beams * np.sqrt(power / (abs(beams) ** 2).sum(axis=(-3, -2, -1), keepdims=True))


def _receivers(channel: Array, own: Array, beams: Array) -> tuple[Array, Array, Array]:
    """MMSE filters, weights and rates of the streams `own`, among all `beams`."""
    side_by_side = np.moveaxis(beams, -3, -2).reshape(*beams.shape[:-3], 1, ANTENNAS, -1)
    heard, wanted = channel @ side_by_side, channel @ own
    filters = np.linalg.solve(heard @ hermitian(heard) + EYE, wanted)
    weights = np.linalg.inv(EYE - hermitian(filters) @ wanted)
    return filters, weights, np.linalg.slogdet(weights)[1]


def _batched(channels: Array) -> Array:
    """Shi et al.'s steps with the multiplier in closed form, on all draws and starts at once."""
    starts = complex_normal(np.random.default_rng(0), (STARTS, *hermitian(channels).shape))
    starts[0] = hermitian(channels)
    beams, channel = _scaled(np.concatenate(starts)), np.tile(channels, (STARTS, 1, 1, 1))
    rates, going = np.zeros(len(beams)), np.arange(len(beams))
    for _ in range(MOST_STEPS):
        filters, weights, each = _receivers(channel[going], beams, beams)
        gained, rates[going] = each.sum(axis=1) - rates[going], each.sum(axis=1)
        back = hermitian(channel[going]) @ filters
        noise = ((filters @ weights) * filters.conj()).real.sum(axis=(1, 2, 3)) / POWER
        normal = (back @ weights @ hermitian(back)).sum(axis=1)
        normal += noise[:, None, None] * np.eye(ANTENNAS)
        wanted = np.moveaxis(back @ weights, 1, 2).reshape(len(going), ANTENNAS, -1)
        solved = np.linalg.solve(normal, wanted).reshape(len(going), ANTENNAS, USERS, LAYERS)
        is_going = gained > TOLERANCE_NATS
        beams, going = _scaled(np.moveaxis(solved, 2, 1)[is_going]), going[is_going]
        if not len(going):
            break
    return rates.reshape(STARTS, -1).max(axis=0)


def _through_cvxpy(channels: Array) -> Array:
    """One ascent a draw, from regularised zero-forcing. The program is compiled once."""
    size, streams = (2 * LAYERS, 2 * ANTENNAS), USERS + 1
    # Real and imaginary parts are stacked. The common stream's layers come first.
    beams, common = cp.Variable((2 * ANTENNAS, streams * LAYERS)), cp.Variable()
    maps = [[cp.Parameter(size) for _ in range(USERS)] for _ in range(2)]
    aims = [
        [cp.Parameter((2 * LAYERS, (streams - kind) * LAYERS)) for _ in range(USERS)]
        for kind in range(2)
    ]
    offsets = cp.Parameter(USERS)
    errors = [
        [cp.sum_squares(a @ beams[:, kind * LAYERS :] - b) for a, b in zip(*pair, strict=True)]
        for kind, pair in enumerate(zip(maps, aims, strict=True))
    ]
    rows = [common <= offsets - cp.hstack(errors[0]), cp.norm(beams, "fro") <= 1]
    program = cp.Problem(cp.Maximize(common - sum(errors[1])), rows)

    def ascend(channel: Array) -> float:
        now, rate = _zero_forcing(channel), 0.0
        for _ in range(MOST_STEPS):
            steps = _receivers(channel, now[0], now), _receivers(channel, now[1:], now[1:])
            before, rate = rate, steps[0][2].min() + steps[1][2].sum()
            if rate - before < TOLERANCE_NATS:
                break
            for kind, (filters, weights, nats) in enumerate(steps):
                root = hermitian(np.linalg.cholesky((weights + hermitian(weights)) / 2))
                taken = root @ hermitian(filters)
                if kind == 0:
                    offsets.value = nats + LAYERS - (abs(taken) ** 2).sum(axis=(1, 2))
                for user, a in enumerate(taken @ channel * np.sqrt(POWER)):
                    b = np.kron(np.eye(streams - kind)[user * kind], root[user])
                    maps[kind][user].value = np.block([[a.real, -a.imag], [a.imag, a.real]])
                    aims[kind][user].value = np.vstack([b.real, b.imag])
            with catch_warnings(action="ignore"):
                program.solve(cp.CLARABEL)
            found = np.sqrt(POWER) * (beams.value[:ANTENNAS] + 1j * beams.value[ANTENNAS:])
            now = found.reshape(ANTENNAS, streams, LAYERS).swapaxes(0, 1)
        return rate

    return np.array([*map(ascend, channels)])


def _zero_forcing(channel: Array) -> Array:
    """Nine tenths of the power in regularised zero-forcing, and the rest on the strongest modes."""
    rows = channel.reshape(-1, ANTENNAS)
    gram = rows @ hermitian(rows) + len(rows) / POWER * np.eye(len(rows))
    private = np.linalg.solve(gram, rows).conj().reshape(USERS, LAYERS, -1).swapaxes(1, 2)
    common = hermitian(np.linalg.svd(rows)[2][None, :LAYERS])
    return np.concatenate([_scaled(common, 0.1 * POWER), _scaled(private, 0.9 * POWER)])
