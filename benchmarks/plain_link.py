"""The coexistence link with dense matrices, to check and to time the fast one against."""

from functools import cache

import numpy as np

from rsmasim.arrays import Array, complex_normal
from rsmasim.link import Downlink


def plain_errors(link: Downlink, sic: bool, rng: np.random.Generator) -> Array:
    """Wrong QPSK bits (2 streams, frames), on the bits and the noise that `run_link` would draw."""
    frames, size = len(link.noise), link.waveform.frame.samples
    shapes, paths, pilot, echoes, leak = _constants(link)
    counts = [2 * shape.shape[1] for shape in shapes]
    noise = complex_normal(rng, (frames, size))
    words = rng.bit_generator.random_raw((frames, sum(counts) // 64 + 1))
    bits = np.split(np.unpackbits(words.view(np.uint8), axis=1), np.cumsum(counts), axis=1)
    powers = [np.vdot(shape, shape).real / size for shape in shapes]
    pilot_energy = np.vdot(pilot, pilot).real
    variance = 1 + sum(powers) * ((1 + leak) / pilot_energy).sum()

    def equalize(channel: Array, received: Array, power: float) -> Array:
        gram = channel.conj().T @ channel + variance / power * np.eye(size)
        return np.linalg.solve(gram, channel.conj().T @ received)

    errors = np.zeros((2, frames), int)
    for frame in range(frames):
        sent = pilot + sum(shapes[s] @ _qpsk(bits[s][frame]) for s in (0, 1))
        received = np.tensordot(link.weights[0, frame], paths, 1) @ sent + noise[frame]
        estimate = np.tensordot(echoes.conj() @ received / pilot_energy, paths, 1)
        received -= estimate @ pilot
        equalized = equalize(estimate, received, sum(powers))
        common = _slice(equalized.conj() @ shapes[0])
        if sic:
            equalized = equalize(
                estimate, received - estimate @ (shapes[0] @ _qpsk(common)), powers[1]
            )
        private = _slice(equalized.conj() @ shapes[1])
        errors[:, frame] = (common != bits[0][frame]).sum(), (private != bits[1][frame]).sum()
    return errors


@cache
def _constants(link: Downlink) -> tuple:
    """Each stream's modulator, each unit path, the pilot, its echoes, and the data on them."""
    size = link.waveform.frame.samples
    shapes = [a * layer.pulses().T for a, layer in zip(link.amplitudes, link.layers, strict=True)]
    time = np.arange(size)[:, None]
    paths = np.array(
        [
            np.exp(2j * np.pi * doppler * (time - delay) / size) * ((time - delay) % size == time.T)
            for delay, doppler in zip(link.delays[0], link.dopplers[0], strict=True)
        ]
    )
    pilot = link.amplitudes[0] * link.plan.pilot
    echoes = paths @ pilot
    data = np.abs(echoes.conj() @ paths @ np.hstack(shapes)) ** 2
    return (
        shapes,
        paths,
        pilot,
        echoes,
        link.mean_power[0] @ data.sum(axis=-1) / np.vdot(pilot, pilot).real,
    )


def _qpsk(bits: Array) -> Array:
    return ((1.0 - 2.0 * bits) / np.sqrt(2)).view(complex)


def _slice(conjugates: Array) -> Array:
    return conjugates.conj().view(float) < 0
