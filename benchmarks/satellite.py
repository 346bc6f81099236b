"""What a draw of `channel=ntn` costs, against the design that follows it."""

from collections.abc import Iterator

from benchmarks.common import Row, scenario, timed

TRIALS = range(40)
CASES = (
    "channel.environment=free_space",
    "channel.environment=urban csit=gauss_markov",
    "channel.environment=urban waveform=narrowband",
    "access=sdma",
    "system.array=[16,16] system.users=4",
)


def measure() -> Iterator[Row]:
    for case in CASES:
        yield f"A draw over its design, {case}", _share(case), "under 10%"


def _share(case: str) -> str:
    one = scenario(f"channel=ntn sweep.power_dbm=55 {case}")
    draw_s, _ = timed(lambda: [one.paths(trial) for trial in TRIALS], 3)
    both_s, _ = timed(lambda: [one.design(trial, one.geometry(trial)) for trial in TRIALS], 2)
    return f"{draw_s / (both_s - draw_s):.1%} ({1e6 * draw_s / len(TRIALS):.0f} µs a draw)"
