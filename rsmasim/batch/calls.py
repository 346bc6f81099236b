"""`draw`, `design`, `score` and `gradient`."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from rsmasim._support.console import warn
from rsmasim.arrays import Array
from rsmasim.batch import flat
from rsmasim.batch.draws import Draws, draws_of
from rsmasim.batch.inputs import precoder_array
from rsmasim.batch.prices import priced
from rsmasim.batch.settings import Call, Overrides, settings_of
from rsmasim.errors import InputError, SolveError
from rsmasim.measurement import Calibration, Measurement
from rsmasim.optimizers.given import check_loads
from rsmasim.runner.chunks import Chunk
from rsmasim.runner.direct import measure_all
from rsmasim.studies import Scenario, Trial


def draw(trials: int, snr_db: float | None = None, overrides: Overrides = (), **keys: Any) -> Draws:
    """The channels of a run's first `trials`, with their estimates.

    Args:
        trials: How many.
        snr_db: The transmit power over the noise, where the estimates depend on it.
        overrides: Any keys, as a mapping or as the words of a command line.
        **keys: Groups and keys without a dot, such as `channel="rayleigh"` or `power_dbm=40`.

    Examples:
        >>> draw(5, channel="rayleigh", overrides={"system.antennas": 4}).channels.shape
        (5, 2, 4)
    """
    settings = settings_of(snr_db, overrides, keys) | {"trials": trials}
    scenario, count = Call(None, settings).loaded(needs_power=False)[:2]
    return draws_of(scenario, count, settings)


def design(
    channels: Any, snr_db: float | None = None, overrides: Overrides = (), **keys: Any
) -> Array:
    """The precoders (trials, antennas, streams) that a run finds, with any common stream first.

    Args:
        channels: What `draw` returned; an array (trials, users, antennas), with any receive axis
            before the last; or a list of `Paths`. The last two are read as a channel file is.
        snr_db: The transmit power over the noise.
        overrides: As for `draw`.
        **keys: As for `draw`. `workers` is by default the number of cores.

    Returns:
        With tiles or layers, (trials, tiles, layers, antennas, streams). A trial without a design
        is all NaN, with a warning.

    Examples:
        >>> (abs(design(np.eye(2)[None], snr_db=10, access="sdma")) ** 2).round(3)
        array([[[5., 0.],
                [0., 5.]]])
    """
    scenario, trials, campaign = Call(channels, settings_of(snr_db, overrides, keys)).loaded()
    beams = np.full((trials, *scenario.beam_shape), np.nan, complex)
    job = _Designing(scenario)
    for chunk in _told(list(measure_all(job, range(trials), campaign.executor, campaign.workers))):  # type: ignore[arg-type]
        for row in chunk.records.get("beams", ()):
            beams[row["trial"]] = np.array(row["parts"]).view(complex)
    return beams[:, 0, 0] if scenario.plan.beam_count == 1 else beams


def score(
    channels: Any,
    precoders: Any,
    snr_db: float | None = None,
    overrides: Overrides = (),
    **keys: Any,
) -> pd.DataFrame:
    """A row for each trial and a column for each metric, as a run would report them.

    The arguments are those of `design`, with its result. A precoder with too much power is
    refused. A trial that misses a constraint, or whose precoder is all NaN, gets NaN.

    Examples:
        >>> score(np.eye(2)[None], np.eye(2)[None], snr_db=4, access="sdma").sum_rate.tolist()
        [2.0]
    """
    call = Call(channels, settings_of(snr_db, overrides, keys))
    beams = precoder_array(precoders, call.trials)
    if (scenario := call.batched(beams)) is None:
        scenario, trials, campaign = call.loaded(beams)
        chunks = _told(
            list(measure_all(scenario, range(trials), campaign.executor, campaign.workers))
        )
        table = pd.concat([pd.DataFrame(_values(one), one.trials) for one in chunks]).sort_index()
        return table.rename_axis("trial")
    (matrices, beams), columns = (call.matrices, beams[:, 0, 0]), dict[str, Array]()
    list(check_loads(scenario.limit, scenario.limit.used_by(scenario.plan, beams), "P"))
    for plan, own in flat.by_plan(scenario, matrices):
        for name, values in flat.metrics(scenario, plan, matrices[own], beams[own]).items():
            columns.setdefault(name, np.empty(len(beams)))[own] = values
    table = np.array([*columns.values()]).T
    table[np.isnan(beams[:, 0, 0])] = np.nan
    return pd.DataFrame(table, pd.RangeIndex(len(beams), name="trial"), [*columns], copy=False)


def gradient(
    channels: Any,
    precoders: Any,
    snr_db: float | None = None,
    overrides: Overrides = (),
    **keys: Any,
) -> tuple[Array, Array]:
    """The objective (trials,) in the unit of its metric, and its gradient in the precoders.

    The arguments are those of `score`. The gradient is d/dRe + j d/dIm, as PyTorch has it. Neither
    the power nor any constraint is checked here. Under imperfect CSIT it is what a design expects.

    Examples:
        >>> values, slopes = gradient([[[1]]], [[[1]]], snr_db=0, access="sdma")
        >>> values, (slopes * np.log(2)).round(6)
        (array([1.]), array([[[1.+0.j]]]))
    """
    call = Call(channels, settings_of(snr_db, overrides, keys))
    beams = precoder_array(precoders, call.trials)
    if call.settings.get("optimizer.normalize"):
        raise InputError(
            "optimizer.normalize is refused by gradient, which takes P as it is. Scale it first."
        )
    values, slopes = np.empty(len(beams)), np.empty_like(beams)
    if (scenario := call.batched(beams)) is not None:
        for plan, own in flat.by_plan(scenario, call.matrices):
            given = call.matrices[own], beams[own, 0, 0]
            values[own], slopes[own, 0, 0] = flat.slopes(scenario, plan, *given)
    else:
        unlimited = replace(call, settings=call.settings | {"optimizer.normalize": True})
        scenario = unlimited.loaded(beams)[0]
        scenario = replace(scenario, receiver=scenario.receiver.for_own_rate())
        for trial, own_beams in enumerate(beams):
            values[trial], slopes[trial] = _slopes(scenario, trial, own_beams)
    return values, slopes.reshape(np.shape(precoders))


def _slopes(scenario: Scenario, trial: int, beams: Array) -> tuple[float, Array]:
    if np.isnan(beams).all():
        return np.nan, beams
    problem, found = scenario.problem(trial, scenario.geometry(trial)), []
    for plan in (problem.rules.widened(one) if problem.rules else one for one in problem.plans):
        precoder = plan.precoders(beams)[None]
        rates, gradients = problem.affordable_model(plan).linearize(precoder)
        value, prices, in_power = priced(scenario, plan, rates, precoder)
        whole = np.tensordot(prices[0], gradients[0], 1) + (0 if in_power is None else in_power[0])
        found.append((float(value[0]), plan.beams(whole) * plan.tile_shares[:, None, None, None]))
    return max(found, key=lambda pair: pair[0])


@dataclass(frozen=True)
class _Designing:
    """The job whose trials end with the design."""

    scenario: Scenario
    batch_trials = 1
    is_calibrated = False

    def measure(self, trials: range, calibration: Calibration) -> list[Measurement]:
        designs = (Trial.of(self.scenario, trial).design() for trial in trials)
        beams = (np.ascontiguousarray(one.plan.beams(one.precoder)) for one in designs)
        return [Measurement({}, {"beams": [{"parts": one.view(float)}]}) for one in beams]

    def excerpt(self, trials: range) -> "_Designing":
        return _Designing(self.scenario.excerpt(trials))


def _values(chunk: Chunk) -> Mapping[str, Array]:
    return {
        name: own / chunk.counts[name].clip(1) if name in chunk.counts else own
        for name, own in chunk.values.items()
    }


def _told(chunks: list[Chunk]) -> list[Chunk]:
    """Warn of the trials that failed. If all did, raise the first one's cause."""
    failures = dict(sorted(pair for chunk in chunks for pair in chunk.failures.items()))
    if failures:
        (trial, first), count = next(iter(failures.items())), sum(len(one.trials) for one in chunks)
        if len(failures) == count and not first.is_infeasible:
            raise SolveError(f"Every trial failed. {first.message}")
        warn(f"{len(failures):,} of {count:,} trials are NaN. Trial {trial}: {first.message}")
    return chunks
