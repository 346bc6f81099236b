"""Sionna's side of polar_decoding.py, run in Sionna's own environment: SCRIPT TASK ANSWER."""

import sys
import time

import numpy as np
import sionna
import torch
from sionna.phy.fec.polar import PolarSCLDecoder

# Together these cover the task's frames once, and the fastest of them counts.
BATCH_FRAMES = (32, 32, 64, 128, 256, 512)


def main(task_path: str, answer_path: str) -> None:
    torch.set_num_threads(1)
    task = np.load(task_path)
    decoder = PolarSCLDecoder(
        np.flatnonzero(~task["mask"]),
        len(task["mask"]),
        list_size=int(task["list_size"]),
        crc_degree=f"CRC{task['crc']}",
        device="cpu",
    )
    logits = torch.tensor(-task["llr"], dtype=torch.float32)  # Sionna's positive LLR means bit 1.
    decoded, speeds = [], []
    with torch.inference_mode():
        decoder(logits[:2])
        for batch in logits.split(BATCH_FRAMES):
            start_s = time.process_time()
            decoded.append(decoder(batch))
            speeds.append(len(batch) / (time.process_time() - start_s))
    np.savez(
        answer_path,
        decoded=torch.cat(decoded).numpy().astype(np.uint8),
        frames_per_s=max(speeds),
        batch_frames=BATCH_FRAMES[np.argmax(speeds)],
        version=sionna.__version__,
    )


if __name__ == "__main__":
    main(*sys.argv[1:])
