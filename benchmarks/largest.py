"""The largest frames, and those on which the first release is slow."""

from collections.abc import Iterator

from benchmarks.common import Row, command, ratio
from benchmarks.installed import Timer, installed
from benchmarks.sizes import KNOWN, LINKS, ROBUST, frame


def measure() -> Iterator[Row]:
    with installed() as folder, Timer(folder) as released, Timer() as today:
        for name, line, trials, target in (
            ("16 x 16, robust", ROBUST + frame(16, 16), 3, "10x, aim 40x"),
            ("32 x 32, perfect CSIT", KNOWN + frame(32, 32), 2, "15x, aim 50x"),
        ):
            today.trial_s(1, line)
            yield name, ratio(released.trial_s(trials, line), today.trial_s(trials, line)), target

    for name, line, target in (
        ("64 x 16, robust", ROBUST + frame(64, 16), "1000 MB"),
        ("128 x 32, robust", ROBUST + frame(128, 32), "1500 MB"),
        ("512 x 128, robust", ROBUST + frame(512, 128), "4000 MB"),
        *((f"512 x 128, {n}", one + frame(512, 128), "4000 MB") for n, one in LINKS.items()),
    ):
        usage = command(f"run {line} trials=1")
        yield f"One trial, {name}", f"{usage.megabytes:.0f} MB, {usage.wall_s:.0f} s", target
