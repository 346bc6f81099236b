"""The SNR that each code needs beyond the normal approximation: the source of its `LOSS_DB`."""

from collections.abc import Iterator

import numpy as np
from scipy.optimize import brentq

from benchmarks.common import Row
from rsmasim.arrays import Array, complex_normal, from_db
from rsmasim.codes import Code, Ldpc, Polar, ldpc, polar
from rsmasim.link import Codec, Qam
from rsmasim.link.codec import adapt_rate, predicted_bler
from rsmasim.link.mcs import Continuous

SYMBOLS, BLOCKS, BLER = 256, 1000, 0.1


class WhiteNoise:
    """An equaliser for symbols that need none."""

    def __init__(self, snr: float) -> None:
        self.snr = snr

    def detect(self, received: Array, *_: object) -> tuple[Array, Array]:
        return received, np.array([self.snr])


def measure() -> Iterator[Row]:
    for code, (rates, stated) in ((Polar(), polar.part.LOSS_DB), (Ldpc(), ldpc.part.LOSS_DB)):
        found = ", ".join(f"{loss_db(code, rate):.2f}" for rate in rates)
        yield f"Loss of code={code.name} in dB, at {rates} bit a symbol", found, str(stated)


def loss_db(code: Code, rate: float) -> float:
    bits, information = adapt_rate(
        np.array(rate), np.array(0), SYMBOLS, Continuous(code.highest_rates)
    )
    codec = Codec(Qam(int(bits)), 1, SYMBOLS).coded(
        code, int(bits) * SYMBOLS, int(code.payload_within(information))
    )
    rng = np.random.default_rng(0)
    payloads = rng.integers(0, 2, (BLOCKS, codec.payload), np.uint8)
    sent, noise = codec.encode(payloads), complex_normal(rng, (BLOCKS, 1, SYMBOLS))

    def real(snr_db: float) -> float:
        decoded = codec.decode(WhiteNoise(from_db(snr_db)), sent + noise * from_db(-snr_db / 2))
        return (decoded != payloads).any(axis=1).mean() - BLER

    def ideal(snr_db: float) -> float:
        return predicted_bler(np.log2(1 + from_db(snr_db)), information, SYMBOLS, Code()) - BLER

    least = brentq(ideal, -20, 40)
    return brentq(real, least - 1, least + 5, xtol=0.01) - least
