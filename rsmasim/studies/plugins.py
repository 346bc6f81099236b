"""Checks of users' own parts, for mistakes that would give a wrong number and no error."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from rsmasim._support.origin import is_built_in
from rsmasim.arrays import Array, complex_normal, energy
from rsmasim.channels import Paths
from rsmasim.constraints import Constraint
from rsmasim.errors import InputError
from rsmasim.objectives import Objective
from rsmasim.precoding import Surface, Unknowns
from rsmasim.rates import RateModel
from rsmasim.schema import Settings
from rsmasim.studies.reflection import Reflection
from rsmasim.studies.scenario import Scenario

GRADIENT_TOLERANCE = 1e-3
# A mean energy has plainly changed if it is off by this share, and by four standard errors.
ENERGY_DRAWS, ENERGY_TOLERANCE = 100, 0.1
OTHER_KIND = (
    "Designs are scored on channels drawn around what believe returns, and not on the drawn "
    "channel. If the estimate is made from the true channel, name the method observe."
)


def check_plugin(scenario: Scenario, part: Settings) -> Iterator[str]:
    """Raise InputError if a user's part cannot be scored or optimised truly; yield warnings."""
    if is_built_in(part):
        return
    if part is scenario.csit:
        yield from _check_estimate(scenario)
    elif part is scenario.objective and scenario.objective.defines("gradient"):
        _check_objective(scenario)
    elif part is scenario.receiver and scenario.receiver.defines("rate_model"):
        _check_rate_model(scenario)
    elif part is scenario.constraint:
        _check_constraints(scenario)
    elif isinstance(part, Surface):
        links = Reflection(scenario, part, 0).links
        _check_unknowns(f"surface={part.name}", part, links)
    elif part is scenario.precoding and scenario.precoding.is_analog:
        beams = complex_normal(np.random.default_rng(0), (scenario.system.antennas, 2))
        _check_unknowns(f"precoding={scenario.precoding.name}", scenario.precoding, beams)


def _check_estimate(scenario: Scenario) -> Iterator[str]:
    csit, rng = scenario.csit, np.random.default_rng(0)
    if csit.is_observed:
        return
    drawn = scenario.direct_paths(0)
    assumed = csit.believe(drawn, scenario.power, rng).paths
    for name in ("steering", "delay_samples", "doppler_bins"):
        one, other = getattr(assumed, name), getattr(drawn, name)
        if np.shape(one) != other.shape or not np.allclose(one, other):
            yield f"csit={csit.name} changes the paths' {name}. {OTHER_KIND}"
            return
    changes = []
    for trial in range(ENERGY_DRAWS):
        drawn, estimate = scenario.direct_paths(trial), scenario.direct_estimate(trial)
        before = _by_user(drawn, energy(drawn.gain))
        after = _by_user(drawn, energy(estimate.paths.gain) + estimate.error_variance)
        scale = _by_user(drawn, drawn.mean_power).clip(1e-300)
        changes.append(np.mean((after - before) / scale))
    change, error = np.mean(changes), np.std(changes) / ENERGY_DRAWS**0.5
    if abs(change) > max(ENERGY_TOLERANCE, 4 * error):
        yield f"csit={csit.name} changes the channel's mean energy by {change:+.0%}. {OTHER_KIND}"


def _by_user(paths: Paths, power: Array) -> Array:
    return np.vecdot(power, energy(paths.steering).sum(axis=-1))


def _check_objective(scenario: Scenario) -> None:
    objective, rng = scenario.objective, np.random.default_rng(0)
    rates = rng.uniform(0.2, 3, (4, scenario.plan.group_count))
    power = scenario.power * scenario.watts * rng.uniform(0.2, 1, len(rates))
    own, numerical = objective.gradient(rates, power), Objective.gradient(objective, rates, power)
    # Each slope counts by what it does to the value, which makes the two units alike.
    effects = [np.column_stack([one * rates, other * power]) for one, other in (own, numerical)]
    _compare(f"objective={objective.name}", "gradient", "value", *effects)


def _check_rate_model(scenario: Scenario) -> None:
    problem, rng = scenario.problem(0, scenario.geometry(0)), np.random.default_rng(0)
    plan, channel = problem.plans[0], problem.geometry
    model = scenario.receiver.rate_model(channel, plan, channel.belief.spread(4), True, False)
    name = f"receiver={scenario.receiver.name}"
    needs_bound = scenario.optimizer.needs_bound and type(model).bound is RateModel.bound
    if needs_bound:
        raise InputError(
            f"{name} is refused with optimizer={scenario.optimizer.name}: its rate model has no "
            "method bound, which WMMSE and the arrangement of bins need. Use optimizer=sqp."
        )
    # At a moderate SNR, differences of the rates resolve every slope.
    shape = (1, plan.beam_count * channel.antennas, len(plan.streams))
    level = min(1, 100 / max(problem.snr, 1e-300))
    precoders = problem.at_power(level).limit.fill(complex_normal(rng, shape))
    own, numerical = model.linearize(precoders)[1], RateModel.linearize(model, precoders)[1]
    _compare(name, "linearize", "rates", own, numerical)


def _check_constraints(scenario: Scenario) -> None:
    problem, rng = scenario.problem(0, scenario.geometry(0)), np.random.default_rng(0)
    if (rules := problem.rules) is None:
        return
    plan = rules.widened(problem.plans[0])
    shape = (1, plan.beam_count * problem.geometry.antennas, len(plan.streams))
    given = rules.scene, plan, problem.limit.fill(complex_normal(rng, shape))
    for one in (one for one in rules.constraints if one.defines("linearize")):
        own, numerical = one.linearize(*given)[1], Constraint.linearize(one, *given)[1]
        _compare(f"constraint={one.name}", "linearize", "slack", own, numerical)


def _check_unknowns(name: str, part: Unknowns, scene: Any) -> None:
    if type(part).pull_back is Unknowns.pull_back:
        return
    rng = np.random.default_rng(0)
    x = rng.uniform(-np.pi, np.pi, (1, part.starts(scene, rng).shape[1]))
    given = x, scene, complex_normal(rng, part.matrix(x, scene)[None].shape)
    _compare(name, "pull_back", "matrix", part.pull_back(*given), Unknowns.pull_back(part, *given))


def _compare(name: str, method: str, source: str, own: Array, numerical: Array) -> None:
    size = np.abs(numerical).max()
    error = np.abs(own - numerical).max() if np.shape(own) == numerical.shape else np.inf
    if not error <= GRADIENT_TOLERANCE * size:
        raise InputError(
            f"{name} is refused: its method {method} disagrees with the slopes of its {source}, by "
            f"{error / max(size, 1e-300):.2g} of the largest. Correct it, or remove it to get "
            "numerical slopes."
        )
