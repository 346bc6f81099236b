"""The whole link for any stream plan: encode, send, equalise, decode and cancel."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from rsmasim.access import Step
from rsmasim.arrays import Array, complex_normal, energy
from rsmasim.link.codec import Codec
from rsmasim.link.downlink import Downlink
from rsmasim.link.equalizers import Equalizer

if TYPE_CHECKING:
    from rsmasim.receivers import Receiver


class Outcome(NamedTuple):
    """The bits that one decoding step got wrong in each block, (channels,), out of `payload`."""

    step: Step
    wrong_bits: Array
    payload: int


def run_link(
    links: Sequence[Downlink],
    receiver: "Receiver",
    codecs: Sequence[Codec],
    rngs: Sequence[np.random.Generator],
) -> list[Outcome]:
    """Send one block of random bits on each channel of `links`, which has one entry a user.

    Each generator makes the bits and the noise of an equal share of the channels. A decoded word
    is encoded again and subtracted, right or wrong, but for the plan's residual.
    """
    share = len(links[0].noise) // len(rngs)
    shape = (share, len(links), codecs[0].frames, links[0].waveform.frame.samples)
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
    links: Sequence[Downlink], receiver: "Receiver", rng: np.random.Generator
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
        if receiver.estimates_channel:
            known = receiver.acquire(link, _gaussian_frame(link, user, rng))[0]
        steps = _steps(link, user, [])
        for step, equalizer in zip(steps, _equalizers(receiver, known, steps), strict=True):
            nats = (
                np.log1p(equalizer.sinr)
                if known is link
                else _mismatched(equalizer, link, known, step)
            )
            rates[:, plan.steps.index(step)] = nats.sum(axis=1).clip(0) / samples
    return rates


def _mismatched(equalizer: Equalizer, link: Downlink, known: Downlink, step: Step) -> Array:
    """ln(1/MSE) of each symbol, for a filter that is made for `known` and meets `link`."""
    cancelled, removed = link.plan.cancelled(step), 1 - link.plan.residual**0.5
    gain, power = equalizer.moments_on(link.weakened(cancelled, 0) if removed < 1 else link)
    left = link.minus(replace(known, weights=removed * known.weights))
    power += equalizer.power_from(left, cancelled)
    if link.plan.pilot is not None:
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


def _equalizers(receiver: "Receiver", link: Downlink, steps: list[Step]) -> Iterable[Equalizer]:
    """With a residual, each step also hears the streams before it, weakened."""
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

    noise = normal(link.waveform.frame.samples)
    symbols = {s: normal(len(link.layers[s].active)) for s in link.plan.audible(user)}
    return link.send(symbols, pilot=True) + noise
