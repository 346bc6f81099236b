"""Peak memory of the heaviest kinds of trial."""

from collections.abc import Iterator

from benchmarks.common import Row, command

CASES = {
    "8 x 8 frame, 1000 samples": "+experiment=otfs_frame_size sweep.snr_db=20",
    "wmmse with the arrangement step": "+experiment=otfs_as_printed sweep.rho=0.7",
    "GEO throughput": "+experiment=multicast_geo sweep.feed_watts=60 study.tuning_draws=4",
    "CCP at 64 x 16": "optimizer=ccp optimizer.iterations=3 sweep.snr_db=20",
}


def measure() -> Iterator[Row]:
    for name, line in CASES.items():
        usage = command(f"run {line} trials=1 workers=1")
        yield (
            f"One process, {name}",
            f"{usage.megabytes:.0f} MB, {usage.wall_s:.0f} s",
            "under 500 MB",
        )
