"""Large frames and large arrays. U is the first release's time for one robust 4 x 4 trial."""

from collections.abc import Iterator
from statistics import median

from benchmarks.common import Row
from benchmarks.installed import Timer, installed

KNOWN = "sweep.snr_db=20"
ROBUST = f"{KNOWN} csit=gauss_markov sweep.rho=0.7"
FLAT = f"{KNOWN} channel=rayleigh"
LINKS = {
    "LMMSE rate, perfect CSIT": f"{KNOWN} receiver=lmmse",
    "LMMSE rate, robust": f"{ROBUST} receiver=lmmse",
    "QPSK link": f"{KNOWN} study=ber optimizer=rzf",
    "16-QAM link": f"{KNOWN} study=ber optimizer=rzf study.modulation=16qam",
}


def frame(delay_bins: int, doppler_bins: int) -> str:
    return f" waveform.delay_bins={delay_bins} waveform.doppler_bins={doppler_bins}"


def measure() -> Iterator[Row]:
    with installed() as folder, Timer(folder) as released, Timer() as today:

        def warm(trials: int, line: str) -> float:
            today.trial_s(1, line)
            return today.trial_s(trials, line)

        def unit_s() -> float:
            return median(released.trial_s(10, ROBUST) for _ in range(5))

        unit, standard = unit_s(), warm(8, ROBUST + frame(64, 16))
        figure = f"{standard / unit:.0f} U ({standard:.2f} s; U is {1e3 * unit:.0f} ms)"
        yield "64 x 16, robust", figure, "150 U, aim 50 U"
        larger = warm(8, ROBUST + frame(128, 32))
        yield "128 x 32, robust", f"{larger / standard:.1f} times 64 x 16 ({larger:.1f} s)", "6"

        for name, line in LINKS.items():
            small, large = (warm(4, line + frame(*bins)) for bins in ((64, 16), (128, 32)))
            figure = f"{small:.3g} s, and {large / small:.1f} times that at 128 x 32"
            yield f"64 x 16, {name}", figure, "near 4.8, which is n log n"

        for name, line in (("perfect CSIT", FLAT), ("robust", f"{FLAT} csit=gauss_markov")):
            few, many = (warm(8, f"{line} system.users=8 system.antennas={n}") for n in (16, 256))
            figure = f"{many / few:.1f} times 16 antennas ({1e3 * many:.0f} ms)"
            yield f"8 users on 256 antennas, {name}", figure, "5, aim 2"
        crowded = warm(4, f"{FLAT} system.users=32 system.antennas=64")
        figure = f"{crowded / unit_s():.0f} U ({crowded:.2f} s)"
        yield "32 users on 64 antennas", figure, "100 U, aim 20 U"
