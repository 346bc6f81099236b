"""Sionna's side of ldpc.py, run in Sionna's own environment: SCRIPT TASK ANSWER."""

import pickle
import sys
import time
from pathlib import Path

import numpy as np
import torch
from sionna.phy.fec.ldpc import LDPC5GDecoder, LDPC5GEncoder
from sionna.phy.nr import TBEncoder

# The fastest of these batches counts.
BATCH_BITS = (2**13, 2**15, 2**17, 2**19)


def transport(bits: np.ndarray, length: int, bits_per_symbol: int) -> np.ndarray | None:
    """The whole chain without scrambling, or None if the payload is no size of the standard."""
    rate = bits.shape[1] / length
    encoder = TBEncoder(bits.shape[1], length, rate, bits_per_symbol, use_scrambler=False)
    if encoder.tb_size != bits.shape[1]:
        return None
    return encoder(torch.tensor(bits, dtype=torch.float32)).numpy().astype(np.uint8)


def block(bits: np.ndarray, length: int, bits_per_symbol: int, base_graph: int) -> np.ndarray:
    encoder = LDPC5GEncoder(bits.shape[1], length, bits_per_symbol, f"bg{base_graph}")
    return encoder(torch.tensor(bits, dtype=torch.float32)).numpy().astype(np.uint8)


def decode(llr: np.ndarray, information: int, bits_per_symbol: int, base_graph: int) -> tuple:
    """The messages by its default decoder with 20 iterations, and the least CPU seconds a word."""
    encoder = LDPC5GEncoder(information, llr.shape[1], bits_per_symbol, f"bg{base_graph}")
    decoder = LDPC5GDecoder(encoder, num_iter=20)
    logits = torch.tensor(-llr, dtype=torch.float32)  # Sionna's positive LLR means bit 1.
    decoder(logits[:1])
    sizes, seconds = [max(1, bits // llr.shape[1]) for bits in BATCH_BITS], []
    for size in sizes:
        start = time.process_time()
        decoder(logits[:size])
        seconds.append((time.process_time() - start) / len(logits[:size]))
    decoded = torch.cat([decoder(part) for part in logits.split(sizes[np.argmin(seconds)])])
    return decoded.numpy().astype(np.uint8), min(seconds)


def main(task_path: str, answer_path: str) -> None:
    torch.set_num_threads(1)
    with torch.inference_mode():
        tasks = pickle.loads(Path(task_path).read_bytes())
        answers = [globals()[name](*arguments) for name, *arguments in tasks]
    Path(answer_path).write_bytes(pickle.dumps(answers))


if __name__ == "__main__":
    main(*sys.argv[1:])
