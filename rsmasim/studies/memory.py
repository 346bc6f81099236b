"""How much memory one trial takes, to within a factor of about two."""

from rsmasim.access import BinAccess
from rsmasim.link import Lmmse
from rsmasim.studies.ber import BITS_PER_SYMBOL, Ber
from rsmasim.studies.capacity import Capacity
from rsmasim.studies.scenario import Scenario
from rsmasim.studies.throughput import Throughput
from rsmasim.waveforms import Ofdm, Otfs

COMPLEX_BYTES = 16.0


def estimated_bytes(scenario: Scenario) -> float:
    """The largest arrays. Those of n x n entries, for a frame of n samples, usually decide."""
    system, plan, study = scenario.system, scenario.plan, scenario.study
    users, antennas, samples = system.users, system.antennas, scenario.waveform.frame.samples
    belief = scenario.geometry(0).belief
    paths = belief.paths.gain.shape[1]
    errors = 1 if belief.is_certain else scenario.csit.samples
    entries = users * (errors * (paths + antennas) + paths * antennas + 4 * antennas**2)
    if isinstance(study, Capacity):
        matrices = 0 if scenario.reach.is_flat else 3 * antennas
        return COMPLEX_BYTES * (entries + matrices * samples**2)

    searches = "iterative" in scenario.optimizer.kinds
    sends = isinstance(study, Ber | Throughput)
    matrices = _link_matrices(scenario) if sends or isinstance(scenario.receiver, Lmmse) else 0
    frames = getattr(study, "frames", 1) + (scenario.code.length or 0) // samples
    band = 2 * min(scenario.reach.delay_samples, samples) + 4 * paths
    entries += samples * (8 * (users + len(plan.streams)) * frames + band * len(plan.streams))
    if isinstance(scenario.access, BinAccess) and (searches or not sends):
        matrices += 0 if _has_closed_form_coupling(scenario, searches) else 8 + users
    if "beams" in scenario.access.kinds and searches:
        unknowns, steps = 2 * antennas * len(plan.streams), plan.step_count
        entries += 20 * (unknowns * (unknowns + 3 * steps) // 2 + 2 * steps * antennas**2)

    uses_model = "beams" in scenario.access.kinds and (searches or not isinstance(study, Ber))
    uses_model |= scenario.receiver.name == "joint"
    if uses_model and not (scenario.reach.is_flat and plan.is_plain):
        paths = min(paths, antennas) if belief.is_certain else paths
        layers = 1 if plan.is_plain else len(plan.streams)
        if getattr(scenario.optimizer, "arrange", False):
            layers = samples + 3 * len(plan.streams)
        entries += min(errors, 1024) * plan.step_count // users * 2 * layers * paths**2
        matrices += users * layers * paths**2 // 2 + 2 * paths + 3 * len(plan.streams)
    return COMPLEX_BYTES * (entries + matrices * samples**2)


def _link_matrices(scenario: Scenario) -> int:
    study, system = scenario.study, scenario.system
    if not scenario.reach.whole:
        # Each user keeps the taps and the matrix of every beam.
        return 8 + 2 * system.users * (len(scenario.plan.streams) if system.antennas > 1 else 1)
    by_sign = isinstance(study, Ber) and BITS_PER_SYMBOL[study.modulation] <= 2
    has_fast_equalizer = isinstance(scenario.receiver, Lmmse) or isinstance(scenario.waveform, Ofdm)
    return 0 if by_sign and scenario.code.length is None and has_fast_equalizer else 8


def _has_closed_form_coupling(scenario: Scenario, powers_vary: bool) -> bool:
    waveform, reach = scenario.waveform, scenario.reach
    if not reach.whole or isinstance(waveform, Ofdm):
        return reach.whole and not powers_vary
    shifts = isinstance(waveform, Otfs) and waveform.prefix == "frame"
    return reach.is_flat or (shifts and scenario.receiver.detection != "bin")
