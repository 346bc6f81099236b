"""Trials of today's code against those of 0.2.0."""

from collections.abc import Iterator
from statistics import median

from benchmarks.common import Row
from benchmarks.installed import SECOND_RELEASE, Timer, installed

ROUNDS = 15
ROBUST = "csit=gauss_markov sweep.rho=0.7 sweep.snr_db=20"
MULTICAST = "channel=rayleigh csit=scaled objective=max_min system.antennas=6 system.users=6"
# The settings, and as many trials as take about a tenth of a second.
WORK = {
    "A robust RSMA design": (ROBUST, 3),
    "A design with perfect CSIT": ("sweep.snr_db=20", 6),
    "A flat design": ("channel=rayleigh sweep.snr_db=20", 10),
    "A design on four paths": ("system.antennas=4 channel.scattered_paths=3 sweep.snr_db=20", 3),
    "A max-min design": (f"{MULTICAST} system.groups=[1,2,3] sweep.snr_db=20", 3),
    "An allocation at 64 x 16": ("+experiment=dd_allocation", 100),
    "An uncoded OTFS link": ("+experiment=dd_ber", 100),
    "A coexistence link": ("access=coexistence study=ber sweep.snr_db=20", 512),
    "A coded RSMA link": (f"study=ber code.length=512 optimizer=rzf {ROBUST}", 20),
    "A one-symbol trial": ("channel=rayleigh access=sdma optimizer=mrt sweep.snr_db=20", 200),
}


def measure() -> Iterator[Row]:
    with installed(SECOND_RELEASE) as folder, Timer(folder) as released, Timer() as today:
        for what, (line, trials) in WORK.items():
            # The sides take turns, so that a slow spell of the machine meets both.
            rounds = [
                [side.trial_s(trials, line) for side in (released, today)] for _ in range(ROUNDS)
            ]
            part = median(new / old for old, new in rounds)
            new_ms = 1e3 * median(new for _, new in rounds)
            figure = f"{part:.2f} of its time ({new_ms:.3g} ms a trial)"
            yield f"{what}, against 0.2.0", figure, "1.05"
