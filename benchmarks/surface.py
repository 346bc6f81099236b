"""A surface's phases, against alternating steps with Pymanopt, which must be installed for it."""

from collections.abc import Iterator
from importlib import import_module
from importlib.util import find_spec

import numpy as np

from benchmarks.common import Row, ratio, scenario, timed
from rsmasim.arrays import Array, energy
from rsmasim.studies.reflection import Reflection

# The sizes and strengths of Guo et al.
LINE = (
    "channel=rayleigh system.antennas=4 system.users=4 access=sdma sweep.snr_db=0 surface=ris "
    "surface.gain_db=-36"
)
DRAWS, ROUNDS, BEAMS_NATS, ROUND_NATS = 20, 100, 1e-3, 1e-4


def measure() -> Iterator[Row]:
    _ours(16)
    (fast_s, ours), (small_s, _), (large_s, _) = map(_ours, (100, 64, 1024))
    yield "16 times the elements, from 64 to 1024", f"{large_s / small_s:.1f} times the time", "16"
    if not find_spec("pymanopt"):
        yield "Against Pymanopt", "skipped, as it is not installed", ""
        return
    one = scenario(f"{LINE} surface.elements=100")
    links = [Reflection(one, one.surface, trial).links for trial in range(DRAWS)]
    for is_lean, name in ((False, "as published"), (True, "in its leanest form")):
        slow_s, theirs = timed(
            lambda lean=is_lean: [alternating(g, r[:, 0], h[:, 0], lean) for g, r, h, _ in links]
        )
        yield f"100 elements, against Pymanopt {name}", ratio(slow_s / DRAWS, fast_s / DRAWS), "10x"
        yield "  mean sum rate in nats", f"{ours:.4f} against {np.mean(theirs):.4f}", "no lower"


def _ours(elements: int) -> tuple[float, float]:
    one = scenario(f"{LINE} surface.elements={elements}")
    seconds, nats = timed(lambda: [one.design(t, one.geometry(t)).trace[-1] for t in range(DRAWS)])
    return seconds, float(np.mean(nats))


def alternating(
    incident: Array, outgoing: Array, direct: Array, is_lean: bool, weights: Array | float = 1
) -> float:
    """Guo et al.: WMMSE for the beams and Riemannian conjugate gradients for the phases.

    Their script makes 100 rounds, bisects for WMMSE's multiplier, and forms a matrix of elements by
    elements for each user and beam. The lean form stops once it gains nothing, and needs neither.
    """
    pymanopt = import_module("pymanopt")
    circle = pymanopt.manifolds.ComplexCircle(len(incident))
    solver = pymanopt.optimizers.ConjugateGradient(verbosity=0)
    phases, own = np.ones(len(incident), complex), np.eye(len(direct))
    beams, last = direct.conj().T / np.linalg.norm(direct), 0.0

    def heard(phases: Array) -> tuple[Array, Array, Array]:
        amplitudes = offsets + paths @ phases
        total = 1 + energy(amplitudes).sum(axis=1)
        return amplitudes, total, total - energy(amplitudes.diagonal())

    @pymanopt.function.numpy(circle)
    def cost(phases: Array) -> float:
        _, total, rest = heard(phases)
        return -float(np.sum(weights * np.log(total / rest)))

    @pymanopt.function.numpy(circle)
    def gradient(phases: Array) -> Array:
        amplitudes, total, rest = heard(phases)
        prices = (weights / total)[:, None] - (weights / rest)[:, None] * (1 - own)
        if is_lean:
            return -2 * np.tensordot(prices * amplitudes, paths.conj())
        return -2 * np.tensordot(prices, squares @ phases + offsets[..., None] * paths.conj())

    problem = pymanopt.Problem(circle, cost, euclidean_gradient=gradient)
    for _ in range(ROUNDS):
        beams = _wmmse(direct + (outgoing * phases) @ incident, beams, weights, is_lean)
        offsets, paths = direct @ beams, outgoing[:, None] * (incident @ beams).T
        squares = None if is_lean else paths.conj()[..., None] * paths[:, :, None]
        phases = solver.run(problem, initial_point=phases).point
        if -last + (last := -cost(phases)) < ROUND_NATS and is_lean:
            break
    return last


def _wmmse(channel: Array, beams: Array, weights: Array | float, is_lean: bool) -> Array:
    before, eye = -np.inf, np.eye(len(beams))
    while True:
        wanted, total = (channel @ beams).diagonal(), 1 + energy(channel @ beams).sum(axis=1)
        rest = total - energy(wanted)
        if -before + (before := np.sum(weights * np.log(total / rest))) < BEAMS_NATS:
            return beams
        load = weights * energy(wanted) / (total * rest)
        matrix, aims = (
            (channel.conj().T * load) @ channel,
            channel.conj().T * weights * wanted / rest,
        )
        low, high = 0.0, np.linalg.norm(aims)
        while True:
            middle = load.sum() if is_lean else (low + high) / 2
            beams = np.linalg.solve(matrix + middle * eye, aims)
            power = energy(beams).sum()
            if is_lean or abs(power - 1) < 1e-5 or high - low < 1e-7:
                break
            low, high = (middle, high) if power > 1 else (low, middle)
        beams /= np.sqrt(power)
