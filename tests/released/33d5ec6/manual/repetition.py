import numpy as np

from rsmasim.codes import Code
from rsmasim.registry import register


@register("repetition")
class Repetition(Code):
    """Sends the payload again and again until the word is full."""

    def encode(self, bits, length):
        """Payloads (blocks, payload) to codewords (blocks, length)."""
        return bits[:, np.arange(length) % bits.shape[1]]

    def decode(self, llr, payload):
        """LLRs (blocks, length) to payloads. A positive LLR means bit 0."""
        copies = np.arange(llr.shape[1])[:, None] % payload == np.arange(payload)
        return llr @ copies < 0
