"""Rates on a flat channel: ln(1 + SINR), averaged exactly or over samples."""

import numpy as np

from rsmasim.access import Plan
from rsmasim.arrays import Array, energy
from rsmasim.rates.equivalent import EquivalentChannel
from rsmasim.rates.terms import ABSENT, TermModel, Terms


class ExactFlatModel(TermModel):
    """The average over Gaussian errors by quadrature, so with no sampling bias or noise.

    E ln(1 + X) = integral over s > 0 of (1 - E exp(-s X)) exp(-s)/s, and for the received power
    X = sum_s |h . p_s|^2 the inner mean has a closed form.
    """

    def __init__(self, geometry: EquivalentChannel, plan: Plan) -> None:
        super().__init__(plan, [0] * len(plan.streams))
        self._channel, error = np.ascontiguousarray(geometry.flat_channel), geometry.covariance[1]
        self._is_known = not error.any()
        if not self._is_known:
            from rsmasim.rates.kernels.quadrature import blank_room

            self._belief = np.concatenate([error, self._channel[:, None]], axis=1, dtype=complex)
            self._room = blank_room(geometry.antennas, len(plan.streams))

    def evaluate(self, terms: Terms, precoders: Array, slopes: bool) -> tuple[Array, Array]:
        """Each term's E ln(1 + received power), and with `slopes` its derivative."""
        from rsmasim.rates.kernels.quadrature import average_logs, known_logs

        if self._is_known:
            return known_logs(self._channel, terms.user, terms.layer, precoders, slopes)
        return average_logs(self._room, self._belief, terms.user, terms.layer, precoders, slopes)

    def evaluate_samples(self, terms: Terms, precoders: Array) -> tuple[Array, Array]:
        assert self._is_known
        values, slopes = self.evaluate(terms, precoders, slopes=True)
        return values[:, None], slopes[:, None]


class SampledFlatModel(TermModel):
    """The published method: the mean over `path_gains` (samples, users, paths).

    Each sample has the SINRs of Yin et al., eqs. 4 and 6.
    """

    def __init__(self, geometry: EquivalentChannel, plan: Plan, path_gains: Array) -> None:
        super().__init__(plan, [0] * len(plan.streams))
        self._channel = path_gains.swapaxes(0, 1) @ geometry.paths.steering

    def evaluate(self, terms: Terms, precoders: Array, slopes: bool) -> tuple[Array, Array]:
        """Each term's mean ln(1 + received power), and with `slopes` its derivative."""
        _, samples, antennas = self._channel.shape
        values = np.empty((len(precoders), len(terms.user)))
        derivatives = np.zeros((*values.shape, 1, antennas, antennas), complex)
        for user, channel in enumerate(self._channel):
            own = terms.user == user
            power = _powers(terms, user, channel, precoders)
            values[:, own] = np.log(power).mean(axis=-1)
            if slopes:
                weighted = channel.T.conj() / (samples * power[..., None, :])
                derivatives[:, own, 0] = weighted @ channel
        return values, derivatives

    def sample_rates(self, precoders: Array) -> Array:
        """Without the slopes, since an error target may take a million samples."""
        terms = self.terms_of(precoders)
        values = np.empty((len(precoders), len(terms.user), self._channel.shape[1]))
        for user, channel in enumerate(self._channel):
            values[:, terms.user == user] = np.log(_powers(terms, user, channel, precoders))
        return np.stack([terms.rates(own.T) for own in values])

    def evaluate_samples(self, terms: Terms, precoders: Array) -> tuple[Array, Array]:
        channel = self._channel[terms.user].swapaxes(0, 1)
        heard = energy(np.einsum("ltm,bms->blts", channel, precoders))
        power = 1 + (heard * (terms.layer != ABSENT)).sum(axis=-1)
        outer = channel.conj()[..., :, None] * channel[..., None, :]
        return np.log(power), outer[:, :, None] / power[..., None, None, None]


def _powers(terms: Terms, user: int, channel: Array, precoders: Array) -> Array:
    """1 + the power in each of a user's terms, (batch, its terms, samples)."""
    is_heard = terms.layer[terms.user == user] != ABSENT
    return 1 + is_heard @ energy(channel @ precoders).swapaxes(1, 2)
