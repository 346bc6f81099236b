"""Path gains from the pilot on chirp 0, for one antenna."""

from dataclasses import dataclass, replace

import numpy as np

from rsmasim.arrays import Array, energy
from rsmasim.channels import ChannelSpread
from rsmasim.errors import InputError
from rsmasim.link import Downlink
from rsmasim.receivers import Estimator
from rsmasim.registry import register


@register("affine")
@dataclass(frozen=True)
class AffineEstimator(Estimator):
    """Each echo of the pilot on a chirp of its own."""

    reads_stream_pilots = False

    def estimate(self, link: Downlink, received: Array) -> Downlink:
        """Each gain from its echo of the pilot (Abela et al., eqs. 31 and 33)."""
        return estimate_gains(link, received)


@register("frequency")
@dataclass(frozen=True)
class FrequencyEstimator(Estimator):
    """Least squares on the pilot's subcarriers."""

    reads_stream_pilots = False

    def estimate(self, link: Downlink, received: Array) -> Downlink:
        """The known taps' gains, fitted to the pilot's subcarriers (Abela et al., eq. 29)."""
        return estimate_gains(link, received, in_frequency=True)

    def check(self, reach: ChannelSpread) -> None:
        """Refuse a Doppler shift, which moves the pilot off its subcarriers."""
        if reach.doppler_bins:
            raise InputError(
                f"receiver.estimator={self.name} is refused under a Doppler of "
                f"{reach.doppler_bins:g} bins, which moves the pilot off its subcarriers. Use "
                "receiver.estimator=affine, or a channel whose Dopplers are all 0."
            )


@register("subcarrier")
@dataclass(frozen=True)
class SubcarrierEstimator(FrequencyEstimator):
    """Least squares on each of the pilot's subcarriers, with no knowledge of the delays.

    H[m] = Y[m]/P[m] on the L pilot subcarriers, and an inverse DFT of those gives L taps (Abela et
    al., eqs. 29 and 30). Data on these subcarriers is taken for further taps.
    """

    def estimate(self, link: Downlink, received: Array) -> Downlink:
        """The link with one tap for each of the pilot's subcarriers."""
        assert link.plan.pilot is not None
        spectrum = np.fft.fft(link.amplitudes[0] * link.plan.pilot, norm="ortho")
        used = energy(spectrum) > 1e-9 * energy(spectrum).sum()
        taps = np.fft.ifft(np.fft.fft(received[:, 0], norm="ortho")[:, used] / spectrum[used])
        delays = np.zeros(taps.shape) + np.arange(taps.shape[1])
        error = link.noise * np.mean(1 / energy(spectrum[used]))
        return replace(
            link,
            weights=taps[None],
            delays=delays,
            dopplers=0 * delays,
            mean_power=energy(taps),
            noise=link.noise + link.beam_powers(range(len(link.layers)))[0] * error,
        )


def estimate_gains(link: Downlink, received: Array, in_frequency: bool = False) -> Downlink:
    """The link with path gains estimated from the pilot of the first frame (Abela et al.).

    Delays and Dopplers are known. In the affine domain each echo of the pilot has a chirp of its
    own, so its gain is one inner product; `in_frequency`, the taps are fitted to the pilot's
    subcarriers by least squares. The noise is raised by the estimation error: with E0 the pilot's
    energy and P the data's power, by P sum_r (noise + data power in echo r's chirp) / E0.
    """
    assert link.plan.pilot is not None
    pilot, first = link.amplitudes[0] * link.plan.pilot, received[:, 0]
    places, which = np.unique(link.delays + 1j * link.dopplers, return_inverse=True)
    which = np.broadcast_to(which.reshape(link.delays.shape), link.weights[0].shape)
    # Paths at one place are one tap; the first of them stands for it. Padding is no tap.
    leads = ~np.tril(which[:, :, None] == which[:, None], -1).any(axis=-1) & (link.mean_power > 0)
    unit = link.through(np.ones((1, 1)), places.real[:, None], places.imag[:, None])
    echoes, pilot_energy = unit.apply(pilot[None, None])[:, 0], energy(pilot).sum()
    if in_frequency:
        spectrum = np.fft.fft(pilot)
        used = energy(spectrum) > 1e-9 * pilot_energy
        response = np.fft.fft(first)[:, used] / spectrum[used]
        basis = (np.fft.fft(echoes)[:, used] / spectrum[used])[which] * leads[..., None]
        gains = (response[:, None] @ np.linalg.pinv(basis))[:, 0]
    else:
        gains = np.take_along_axis(first @ echoes.T.conj(), which, axis=1) * leads / pilot_energy

    # data[r', r]: the data power that a unit path r' puts on the echo of path r.
    back = unit.adjoint(echoes[None])
    streams = range(len(link.layers))
    data = sum(
        energy(link.layers[s].demodulate(back) * link.amplitudes[s]).sum(-1) for s in streams
    )
    pairs = np.asarray(data)[which[:, :, None], which[:, None]] / pilot_energy
    leak = (link.mean_power[..., None] * pairs).sum(axis=1)
    error = ((link.noise[:, None] + leak) * leads).sum(axis=1) / pilot_energy
    return replace(
        link, weights=gains[None], noise=link.noise + link.beam_powers(streams)[0] * error
    )
