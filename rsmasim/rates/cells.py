"""The rate of a receiver that detects each bin alone, with all leakage as noise."""

import numpy as np

from rsmasim.access import Plan
from rsmasim.arrays import Array
from rsmasim.operators.subcarriers import subcarrier_grams
from rsmasim.rates.equivalent import EquivalentChannel
from rsmasim.rates.sampled import SampledModel, distinct
from rsmasim.waveforms import ResourceMap

VALUES_AT_ONCE, SMALL_FRAME = 1 << 20, 32


def mean_logs(basis: Array, probes: Array, weights: Array) -> tuple[Array, Array]:
    """mean_b ln T_b for each T = 1 + weights[i] . basis, and its derivative along `probes`."""
    values, traces = [], []
    for part in np.array_split(weights, 1 + len(weights) * basis.shape[1] // VALUES_AT_ONCE):
        power = part @ basis + 1
        values.append(np.log(power).mean(axis=1))
        traces.append(np.reciprocal(power) @ probes.T / basis.shape[1])
    return np.concatenate(values), np.concatenate(traces)


class CellModel(SampledModel):
    """rate = mean over samples and bins of ln(1 + wanted / (1 + all other power in the cell)).

    A symbol is read from its own bin (one tap) or, if `follows_path`, from the bin to which the
    user's first path moves it (symbol-wise). Basis matrices are diagonal, one value a cell.

    On OFDM this is the rate of Liu et al., eqs. 43 and 44.
    """

    def __init__(
        self, geometry: EquivalentChannel, plan: Plan, path_gains: Array, follows_path: bool
    ) -> None:
        layers, heard, key = distinct(plan.layers(geometry.waveform))
        basis = geometry.keep(
            ("cells", follows_path, key),
            lambda: [
                _basis(geometry, user, layers, follows_path) for user in range(geometry.users)
            ],
        )
        super().__init__(geometry, plan, path_gains, basis, heard, [len(layers) + h for h in heard])

    def measure(self, basis: Array, probes: Array, weights: Array) -> tuple[Array, Array]:
        return mean_logs(basis, probes, weights)


def has_closed_form(channel: EquivalentChannel, layers: list[ResourceMap]) -> bool:
    """Whether all streams fill the subcarriers of a frame on which matrices would cost more."""
    waveform = channel.waveform
    is_filled = all(one.bin_power is None and one.waveform == waveform for one in layers)
    return is_filled and waveform.has_subcarriers and waveform.frame.samples > SMALL_FRAME


def _basis(
    channel: EquivalentChannel, user: int, layers: list[ResourceMap], follows_path: bool
) -> Array:
    """The power in each cell from each layer, then from each layer without the cell's symbol."""
    if has_closed_form(channel, layers):
        weights, paths = channel.mixes(user), channel.factored(user)
        total, own = subcarrier_grams(paths, weights), paths.subcarrier_gains(weights)
        both = np.array([total, total - own[:, None] * own.conj()])
        return (both.real - both.imag).reshape(-1, both.shape[-1])
    waveform, matrices = channel.waveform, channel.matrices(user)
    cells = channel.arrival(user) if follows_path else np.arange(waveform.frame.samples)
    heard, leaked = [], []
    for layer in layers:
        pulses = layer.pulses()
        # response[q, symbol, cell]
        response = np.array([waveform.demodulate(pulses @ matrix.T) for matrix in matrices])
        heard.append(np.einsum("qsb,rsb->qrb", response, response.conj()))
        response[:, np.arange(len(layer.active)), cells[layer.active]] = 0
        leaked.append(np.einsum("qsb,rsb->qrb", response, response.conj()))
    products = np.array(heard + leaked)
    return (products.real - products.imag).reshape(-1, len(cells))
