"""The whole link for any stream plan: encode, send, equalise, decode and cancel."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from rsmasim.access import Step
from rsmasim.arrays import Array, complex_normal, energy
from rsmasim.link.codec import Codec
from rsmasim.link.downlink import Downlink
from rsmasim.link.receivers import Receiver


class Outcome(NamedTuple):
    """The bits that one decoding step got wrong in each block, (channels,), out of `payload`."""

    step: Step
    wrong_bits: Array
    payload: int


def run_link(
    links: Sequence[Downlink],
    receiver: Receiver,
    codecs: Sequence[Codec],
    rngs: Sequence[np.random.Generator],
) -> list[Outcome]:
    """Send one block of random bits on each channel of `links`, which has one entry a user.

    Each generator makes the bits and the noise of an equal share of the channels. A decoded word
    is encoded again and subtracted, right or wrong.
    """
    share = len(links[0].noise) // len(rngs)
    shape = (share, len(links), codecs[0].frames, links[0].waveform.frame.samples)
    ends = np.cumsum([codec.payload for codec in codecs])
    noise = np.concatenate([complex_normal(rng, shape) for rng in rngs])
    words = np.concatenate(
        [rng.bit_generator.random_raw((share, ends[-1] // 64 + 1)) for rng in rngs]
    )
    bits = np.split(np.unpackbits(words.view(np.uint8), axis=1), ends, axis=1)
    symbols = {s: codec.encode(bits[s]) for s, codec in enumerate(codecs) if codec.bins}

    outcomes = []
    for user, link in enumerate(links):
        steps = _steps(link, user, [s for s, codec in enumerate(codecs) if codec.is_silent])
        if not steps:
            continue
        known, received = receiver.acquire(link, link.send(symbols, pilot=True) + noise[:, user])
        for step, equalizer in zip(steps, receiver.equalizers(known, steps), strict=True):
            codec = codecs[step.stream]
            decoded = codec.decode(equalizer, received)
            outcomes.append(
                Outcome(step, (decoded != bits[step.stream]).sum(axis=1), codec.payload)
            )
            if link.plan.cancels and step != steps[-1]:
                received = received - known.send({step.stream: codec.encode(decoded)})
    return outcomes


def decodable_rates(
    links: Sequence[Downlink], receiver: Receiver, rng: np.random.Generator
) -> Array:
    """Each step's rate after the equaliser, in nats a sample, (channels, steps).

    It is sum_i ln(1/MSE_i)/n for Gaussian symbols, which is the sum of ln(1 + SINR_i)/n when the
    channel is known. Otherwise one frame is sent to estimate it, and the MSE is the true one of
    the filter made from that estimate: it counts what is left of the pilot and of cancelled
    streams.
    """
    plan, samples = links[0].plan, links[0].waveform.frame.samples
    rates = np.zeros((len(links[0].noise), len(plan.steps)))
    for user, link in enumerate(links):
        known = link
        if receiver.knowledge == "estimated":
            known = receiver.acquire(link, _gaussian_frame(link, rng))[0]
        steps = _steps(link, user, [])
        for step, equalizer in zip(steps, receiver.equalizers(known, steps), strict=True):
            if known is link:
                nats = np.log1p(equalizer.sinr)
            else:
                error = link.minus(known)
                gain, power = equalizer.moments_on(link)
                cancelled = [s for s in range(len(plan.streams)) if s not in step.undecoded]
                power += equalizer.power_from(error, cancelled)
                power += energy(equalizer.estimate(error.send({}, pilot=True))[:, 0])
                scale = equalizer.moments[0].conj() / equalizer.moments[1].clip(1e-300)
                nats = -np.log(1 - 2 * (scale * gain).real + energy(scale) * power)
            rates[:, plan.steps.index(step)] = nats.sum(axis=1).clip(0) / samples
    return rates


def _steps(link: Downlink, user: int, silent: list[int]) -> list[Step]:
    """The user's steps. A silent stream is not decoded, so it stays as noise."""
    return [
        step._replace(undecoded=tuple(sorted({*step.undecoded, *silent})))
        for step in link.plan.steps
        if step.user == user and step.stream not in silent and len(link.layers[step.stream].active)
    ]


def _gaussian_frame(link: Downlink, rng: np.random.Generator) -> Array:
    def normal(size: int) -> Array:
        return complex_normal(rng, (len(link.noise), 1, size))

    noise = normal(link.waveform.frame.samples)
    symbols = {stream: normal(len(layer.active)) for stream, layer in enumerate(link.layers)}
    return link.send(symbols, pilot=True) + noise
