"""The whole link for any stream plan: encode, send, equalise, decode and cancel."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple, Protocol

import numpy as np

from rsmasim.access import Step
from rsmasim.arrays import Array, complex_normal, energy, phasor
from rsmasim.link.codec import Codec
from rsmasim.link.downlink import DENSE_SAMPLES, Downlink
from rsmasim.link.equalizers import DataEqualizer, Equalizer

# The logarithm of a mean error is biased unless it rests on many symbols, and on several frames.
MEASURED_SAMPLES, MEASURED_FRAMES = 4096, 4


class Listener(Protocol):
    """What the link asks of a `receivers.Receiver`."""

    @property
    def estimates_channel(self) -> bool:
        """Whether it works with an estimate, and not with the true channel."""

    def acquire(self, link: Downlink, received: Array) -> tuple[Downlink, Array]:
        """The link as it has estimated it, and the samples without the pilot."""

    def equalizers(self, link: Downlink, steps: list[Step]) -> Iterable[Equalizer]:
        """The equaliser of each of one user's steps."""


class Outcome(NamedTuple):
    """The bits that one decoding step got wrong in each block, (channels,), out of `payload`."""

    step: Step
    wrong_bits: Array
    payload: int


class Mismatch:
    """The energies of the receivers' errors and of the channels that they estimate, by channel."""

    def __init__(self) -> None:
        self._energies: dict[int, list[Array]] = {}

    def add(self, link: Downlink, known: Downlink) -> None:
        """Count the error of a receiver's estimate, `known`, against the true link."""
        if known is not link and known.held is None:
            pair = np.array([link.minus(known).channel_energy(), link.channel_energy()])
            self._energies.setdefault(link.user, []).append(pair)

    @cached_property
    def _totals(self) -> Array:
        return np.sum([np.hstack(pairs) for pairs in self._energies.values()], axis=0)

    def metrics(self, channel: int | None = None) -> dict[str, float]:
        """The errors on one channel, or the means over all. Only estimates have any."""
        if not self._energies:
            return {}
        # The last digits depend on which trials share a batch, and no result may.
        error, whole = (
            float(f"{row.mean() if channel is None else row[channel]:.7g}") for row in self._totals
        )
        ratio = error / whole if whole else 0.0
        return {"nmse": ratio, "channel_error": error, "channel_energy": whole}


def run_link(
    links: Sequence[Downlink],
    receiver: Listener,
    codecs: Sequence[Codec],
    rngs: Sequence[np.random.Generator],
    mismatch: Mismatch | None = None,
) -> list[Outcome]:
    """Send one block of random bits on each channel of `links`, which has one entry a user.

    Each generator makes the bits and the noise of an equal share of the channels. A decoded word
    is encoded again and subtracted, right or wrong, but for the plan's residual. `mismatch` is told
    of every estimate.
    """
    share = len(links[0].noise) // len(rngs)
    shape = (share, len(links), codecs[0].frames, links[0].samples_heard)
    ends = np.cumsum([codec.payload for codec in codecs])
    noise = np.concatenate([complex_normal(rng, shape) for rng in rngs])
    words = np.concatenate(
        [rng.bit_generator.random_raw((share, ends[-1] // 64 + 1)) for rng in rngs]
    )
    bits = np.split(np.unpackbits(words.view(np.uint8), axis=1), ends, axis=1)
    silent = [stream for stream, codec in enumerate(codecs) if codec.is_silent]
    symbols = {s: c.encode(bits[s]) for s, c in enumerate(codecs) if c.bins and not c.is_silent}

    outcomes = []
    for user, link in enumerate(links):
        if not (steps := _steps(link, user, silent)):
            continue
        heard = {stream: symbols[stream] for stream in link.plan.audible(user) if stream in symbols}
        known, received = receiver.acquire(link, link.send(heard, pilot=True) + noise[:, user])
        if mismatch is not None:
            mismatch.add(link, known)
        for step, equalizer in zip(steps, _equalizers(receiver, known, steps), strict=True):
            codec = codecs[step.stream]
            decoded = codec.decode(equalizer, received)
            wrong_bits = (decoded != bits[step.stream]).sum(axis=1)
            outcomes.append(Outcome(step, wrong_bits, codec.payload))
            if link.plan.cancels and step != steps[-1]:
                remade = codec.encode(decoded) * (1 - link.plan.residual**0.5)
                received = received - known.send({step.stream: remade})
    return outcomes


def decodable_rates(
    links: Sequence[Downlink], receiver: Listener, rng: np.random.Generator
) -> Array:
    """Each step's rate after the equaliser, in nats a sample, (channels, steps).

    It is sum_i ln(1/MSE_i)/n for Gaussian symbols, which is the sum of ln(1 + SINR_i)/n when the
    channel is known. Otherwise one frame is sent to estimate it, and the MSE is the true one of
    the filter made from that estimate: it counts what is left of the pilot and of cancelled
    streams. On a large frame with pilots, that MSE is measured on real frames.
    """
    plan, samples = links[0].plan, links[0].waveform.frame.samples
    rates = np.zeros((len(links[0].noise), len(plan.steps)))
    for user, link in enumerate(links):
        known, steps = link, _steps(link, user, [])
        if plan.pilots is not None and samples > DENSE_SAMPLES:
            rates[:, [plan.steps.index(s) for s in steps]] = _measured(link, receiver, steps, rng)
            continue
        if receiver.estimates_channel:
            known = receiver.acquire(link, _gaussian_frame(link, user, rng))[0]
        for step, equalizer in zip(steps, _equalizers(receiver, known, steps), strict=True):
            nats = (
                np.log1p(equalizer.sinr)
                if known is link
                else _mismatched(equalizer, link, known, step)
            )
            rates[:, plan.steps.index(step)] = nats.sum(axis=1).clip(0) / samples
    return rates


def sound(links: Sequence[Downlink], receiver: Listener, rng: np.random.Generator) -> Mismatch:
    """How well the users estimate their channels from one frame of Gaussian symbols."""
    mismatch = Mismatch()
    for user, link in enumerate(links):
        mismatch.add(link, receiver.acquire(link, _gaussian_frame(link, user, rng))[0])
    return mismatch


def _measured(
    link: Downlink, receiver: Listener, steps: list[Step], rng: np.random.Generator
) -> Array:
    """The steps' rates (channels, steps), from the errors of frames that are really equalised.

    Each MSE is the one that the receiver believes, times one factor that the errors give. Symbols
    of one size have the errors' mean of Gaussian ones, with less scatter.
    """
    channels, samples = len(link.noise), link.waveform.frame.samples
    frames = max(MEASURED_FRAMES, MEASURED_SAMPLES // samples)
    sizes = {s: len(link.layers[s].active) for s in link.plan.audible(link.user)}
    symbols = {s: phasor(rng.random((channels, frames, size))) for s, size in sizes.items()}
    noise = complex_normal(rng, (channels, frames, samples))
    known, received = receiver.acquire(link, link.send(symbols, pilot=True) + noise)
    rates = np.zeros((channels, len(steps)))
    for index, equalizer in enumerate(_equalizers(receiver, known, steps)):
        stream = steps[index].stream
        estimates, sinr = equalizer.unbiased(received)
        excess = (1 + sinr) * energy(estimates * sinr / (1 + sinr) - symbols[stream])
        nats = np.log1p(sinr) - np.log(excess.mean(axis=(1, 2), keepdims=True))
        rates[:, index] = nats.sum(axis=(1, 2)).clip(0) / samples
        if link.plan.cancels:
            received = received - known.send(
                {stream: symbols[stream] * (1 - link.plan.residual**0.5)}
            )
    return rates


def _mismatched(equalizer: Equalizer, link: Downlink, known: Downlink, step: Step) -> Array:
    """ln(1/MSE) of each symbol, for a filter that is made for `known` and meets `link`."""
    cancelled, removed = link.plan.cancelled(step), 1 - link.plan.residual**0.5
    gain, power = equalizer.moments_on(link.weakened(cancelled, 0) if removed < 1 else link)
    left = link.minus(replace(known, weights=removed * known.weights))
    power += equalizer.power_from(left, cancelled)
    if link.plan.has_pilot:
        power += energy(equalizer.estimate(link.minus(known).send({}, pilot=True))[:, 0])
    scale = equalizer.moments[0].conj() / equalizer.moments[1].clip(1e-300)
    return -np.log(1 - 2 * (scale * gain).real + energy(scale) * power)


def _steps(link: Downlink, user: int, silent: list[int]) -> list[Step]:
    """The user's steps. A silent stream is not sent, so it is neither decoded nor heard."""
    return [
        step._replace(undecoded=tuple(s for s in step.undecoded if s not in silent))
        for step in link.plan.steps
        if step.user == user and step.stream not in silent and len(link.layers[step.stream].active)
    ]


def _equalizers(receiver: Listener, link: Downlink, steps: list[Step]) -> Iterable[Equalizer]:
    """With a residual, each step also hears the streams before it, weakened."""
    if link.plan.pilots is not None:
        yield from (DataEqualizer(link, one) for one in _equalizers(receiver, link.filled, steps))
        return
    if not link.plan.residual:
        yield from receiver.equalizers(link, steps)
        return
    for done, step in enumerate(steps):
        earlier = [before.stream for before in steps[:done]]
        widened = step._replace(undecoded=(*earlier, *step.undecoded))
        yield from receiver.equalizers(link.weakened(earlier, link.plan.residual**0.5), [widened])


def _gaussian_frame(link: Downlink, user: int, rng: np.random.Generator) -> Array:
    def normal(size: int) -> Array:
        return complex_normal(rng, (len(link.noise), 1, size))

    noise = normal(link.samples_heard)
    symbols = {s: normal(len(link.layers[s].active)) for s in link.plan.audible(user)}
    return link.send(symbols, pilot=True) + noise
