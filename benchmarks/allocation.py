"""Allocation at 64 x 16 with four users at 20 dB: water-filling against 30 steps of the CCP."""

from collections.abc import Iterator

from benchmarks.common import Row, ratio, scenario, timed

SETTING = "access=scheduled sweep.profile=B sweep.snr_db=20"


def measure() -> Iterator[Row]:
    slow_s, theirs = _allocate("optimizer=ccp optimizer.iterations=30", 1)
    for mode in ("free", "fixed"):
        fast_s, ours = _allocate(f"access.mode={mode}", 3)
        yield f"Allocation, {mode} map, against the CCP", ratio(slow_s, fast_s), "300x"
        yield "  rate", f"{ours:.4f} against {theirs:.4f}", "not lower"


def _allocate(line: str, repeats: int) -> tuple[float, float]:
    setting = scenario(f"{SETTING} {line}")
    seconds, (trial,) = timed(lambda: setting.measure(range(1), {}), repeats)
    return seconds, trial.metrics["sum_rate"]
