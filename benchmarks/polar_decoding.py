"""Polar list decoding against Sionna's: the same LLRs and frozen set, one thread, CPU time.

Sionna is no dependency. Install sionna-no-rt in an environment of its own and name that
environment's interpreter:

    SIONNA_PYTHON=/path/to/env/bin/python make bench ONLY=polar_decoding
"""

import os
import subprocess
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import numpy as np

from rsmasim._support.threads import ONE_THREAD
from rsmasim.arrays import Array, complex_normal, from_db
from rsmasim.codes.polar import PolarCode
from rsmasim.link.qam import Qam

CODE = PolarCode(length=1024, payload=501, crc=11, list_size=8, adaptive=False)
EBN0_DB = 1.75  # The block error rate is near 0.01 here.
FRAMES = 1024
LINK_BATCH_FRAMES = 10


def measure() -> list[tuple[str, str, str]]:
    """Rows of what was measured, the figure and its target."""
    rng = np.random.default_rng(0)
    bpsk, snr = Qam(1), from_db(EBN0_DB) * CODE.payload / CODE.length
    payloads = rng.integers(0, 2, (FRAMES, CODE.payload), dtype=np.uint8)
    noise = complex_normal(rng, (FRAMES, CODE.length)) / np.sqrt(snr)
    llr = bpsk.llr(bpsk.modulate(CODE.encode(payloads)) + noise, snr)

    def summary(frames_per_s: float, decoded: Array) -> str:
        errors = np.any(decoded != payloads, axis=1).sum()
        return f"{frames_per_s:.0f} frames/s, BLER {errors / FRAMES:.4f} ({errors}/{FRAMES})"

    full = _run_ours(CODE, llr)
    adaptive = _run_ours(replace(CODE, adaptive=True), llr)
    name = f"Polar (1024, 512), list 8, Eb/N0 {EBN0_DB} dB"
    rows = [
        (f"{name}: full list", summary(*full), ""),
        (f"{name}: adaptive", summary(*adaptive), ""),
    ]
    interpreter = os.environ.get("SIONNA_PYTHON")
    if not interpreter:
        return [*rows, ("Polar decoding against Sionna", "skipped: SIONNA_PYTHON is not set", "")]

    frames_per_s, decoded, settings = _run_sionna(interpreter, llr)
    return [
        *rows,
        (f"{name}: {settings}", summary(frames_per_s, decoded), ""),
        ("Polar full list against Sionna", f"{full[0] / frames_per_s:.0f}x", "at least 30x"),
        ("Polar adaptive against Sionna", f"{adaptive[0] / frames_per_s:.0f}x", "at least 150x"),
    ]


def _run_ours(code: PolarCode, llr: Array) -> tuple[float, Array]:
    """Frames per CPU second and the payloads, in the small batches that a link simulation uses."""
    batches = np.array_split(llr, len(llr) // LINK_BATCH_FRAMES)
    decoded = np.concatenate([code.decode(batch) for batch in batches])  # Also loads the kernels.
    start_s = time.process_time()
    for batch in batches:
        code.decode(batch)
    return len(llr) / (time.process_time() - start_s), decoded


def _run_sionna(interpreter: str, llr: Array) -> tuple[float, Array, str]:
    """Frames per CPU second at Sionna's best batch size, its payloads, and its settings."""
    script = Path(__file__).with_name("polar_decoding_sionna.py")
    one_thread = os.environ | ONE_THREAD
    with tempfile.TemporaryDirectory() as folder:
        task, answer = Path(folder, "task.npz"), Path(folder, "answer.npz")
        np.savez(task, llr=llr, mask=CODE.information_mask, list_size=CODE.list_size, crc=CODE.crc)
        subprocess.run([interpreter, script, task, answer], env=one_thread, check=True)
        with np.load(answer) as result:
            settings = f"Sionna {result['version']}, batches of {result['batch_frames']}"
            return float(result["frames_per_s"]), result["decoded"][:, : CODE.payload], settings
