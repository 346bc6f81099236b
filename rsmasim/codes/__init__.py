"""Channel codes: how payloads become coded bits, and how LLRs become payloads."""

from rsmasim.codes.base import BlockCode, Code, Uncoded
from rsmasim.codes.ldpc import Ldpc, LdpcCode
from rsmasim.codes.polar import Polar, PolarCode

__all__ = ["BlockCode", "Code", "Ldpc", "LdpcCode", "Polar", "PolarCode", "Uncoded"]
