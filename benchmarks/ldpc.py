"""The LDPC chain against Sionna's: bit for bit, in SNR, and in CPU time on one thread.

Sionna is no dependency. Install sionna-no-rt in an environment of its own and name that
environment's interpreter:

    SIONNA_PYTHON=/path/to/env/bin/python make bench ONLY=ldpc
"""

import os
import pickle
import subprocess
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from benchmarks.common import Row, timed
from rsmasim._support.threads import ONE_THREAD
from rsmasim.arrays import Array, complex_normal, from_db
from rsmasim.codes import LdpcCode
from rsmasim.codes.crc import CRC_POLYNOMIALS
from rsmasim.codes.ldpc.graph import LIFTING_SETS, lift, sent_bits
from rsmasim.codes.ldpc.kernels import encode, with_crc
from rsmasim.link import Qam

# The payload, the length and the bits a symbol.
CASES = (
    (100, 580, 2),
    (100, 232, 4),
    (100, 132, 6),
    (500, 1032, 2),
    (1000, 5080, 2),
    (1000, 1144, 8),
    (3000, 4524, 6),
    (4000, 12072, 4),
    (8000, 16048, 2),
    (8000, 9032, 8),
)
# Sizes of the standard with their rates, of one to ten code blocks.
TRANSPORT = (
    (24, 0.3),
    (552, 0.6),
    (3824, 0.7),
    (3840, 0.5),
    (8456, 0.5),
    (9984, 0.23),
    (75792, 0.8),
)
GOALS = (0.1, 0.01)


def measure(cases: Sequence[tuple[int, int, int]] = CASES[3:4]) -> Iterator[Row]:
    if not os.environ.get("SIONNA_PYTHON"):
        yield "LDPC against Sionna", "skipped: SIONNA_PYTHON is not set", ""
        return
    yield from _bit_for_bit() if cases == CASES else ()
    for payload, length, bits_per_symbol in cases:
        code = LdpcCode(length, payload, bits_per_symbol)
        name = f"LDPC ({length}, {payload}), {2**bits_per_symbol}-QAM"
        for goal in GOALS:
            yield (
                f"{name}, BLER {goal:g}",
                _compare(code, goal),
                "0.15 dB behind at most; 50x, aim 200x",
            )


def _bit_for_bit() -> Iterator[Row]:
    rng, ours, tasks = np.random.default_rng(0), [], []
    for base_graph, columns, least_rate in ((1, 22, 1 / 3), (2, 10, 1 / 5)):
        sizes = {columns * size - spare for size in LIFTING_SETS for spare in (0, size // 2)}
        for size in sorted(
            sizes | {6 * size for size in LIFTING_SETS if size <= 32 and base_graph == 2}
        ):
            bits_per_symbol, graph = int(rng.choice([2, 4, 6, 8])), lift(base_graph, size)
            length = int(size / rng.uniform(least_rate, 0.6)) // bits_per_symbol * bits_per_symbol
            bits, places = (
                rng.integers(0, 2, (2, size), np.uint8),
                sent_bits(graph, length, bits_per_symbol),
            )
            ours.append(encode(graph, bits, places.max())[:, places])
            tasks.append(("block", bits, length, bits_per_symbol, base_graph))
    for payload, rate in TRANSPORT:
        bits, length = rng.integers(0, 2, (2, payload), np.uint8), int(payload / rate) // 6 * 6
        ours.append(LdpcCode(length, payload, 6).encode(bits))
        tasks.append(("transport", bits, length, 6))
    theirs = _sionna(tasks)
    for kind in ("block", "transport"):
        equal = [
            np.array_equal(a, b)
            for a, b, task in zip(ours, theirs, tasks, strict=True)
            if task[0] == kind
        ]
        yield (
            f"Encoding of a {kind}",
            f"{sum(equal)} of {len(equal)} sizes equal bit for bit",
            "all",
        )


def _compare(code: LdpcCode, goal: float) -> str:
    """Sionna decodes where we reach the goal; we then find the SNR of its BLER on that noise."""
    rng, qam = np.random.default_rng(0), Qam(code.bits_per_symbol)
    # The curves of long words are steep, so fewer failures place them as well.
    wanted = 30 if code.length < 6000 or goal > 0.05 else 10
    payloads = rng.integers(0, 2, (int(wanted / goal), code.payload), np.uint8)
    # The standard gives a symbol's bits to the two axes in turn.
    order = np.arange(code.length).reshape(-1, code.bits_per_symbol // 2, 2).swapaxes(1, 2).ravel()
    symbols = qam.modulate(code.encode(payloads)[:, order])
    noise = complex_normal(rng, symbols.shape)

    def llr_at(snr_db: float) -> Array:
        snr = from_db(snr_db)
        return qam.llr(symbols + noise / np.sqrt(snr), snr).take(np.argsort(order), 1)

    def snr_for(failures: int) -> float:
        low = 10 * np.log10(2 ** (code.payload / code.length * code.bits_per_symbol) - 1)
        high = low + 10
        while high - low > 0.01:
            middle = (low + high) / 2
            failed = (code.decode(llr_at(middle)) != payloads).any(axis=1).sum()
            low, high = (middle, high) if failed > failures else (low, middle)
        return high

    llr = llr_at(snr_db := snr_for(wanted))
    ((decoded, their_s),) = _sionna(
        [("decode", llr, code.information, qam.bits_per_symbol, code.base_graph)]
    )
    messages = with_crc(payloads, 0, code.crc, CRC_POLYNOMIALS[code.crc])
    failures = (decoded != messages)[:, : code.payload].any(axis=1).sum()
    our_s = timed(lambda: [code.decode(part) for part in np.array_split(llr, len(llr) // 10)], 3)[
        0
    ] / len(llr)
    return (
        f"at {snr_db:.2f} dB, {snr_db - snr_for(failures):.2f} dB ahead ({wanted} failures "
        f"against {failures}); {their_s / our_s:.0f}x ({1e6 * our_s:.0f} us a word)"
    )


def _sionna(tasks: list[tuple]) -> list:
    script = Path(__file__).with_name("ldpc_sionna.py")
    with tempfile.TemporaryDirectory() as folder:
        task, answer = Path(folder, "task"), Path(folder, "answer")
        task.write_bytes(pickle.dumps(tasks))
        command = [os.environ["SIONNA_PYTHON"], script, task, answer]
        subprocess.run(command, env=os.environ | ONE_THREAD, check=True)
        return pickle.loads(answer.read_bytes())
