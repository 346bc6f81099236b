"""Channel knowledge from pilots. Both estimators serve one antenna."""

from dataclasses import replace

import numpy as np

from rsmasim.arrays import Array, energy, phasor
from rsmasim.link.downlink import Downlink
from rsmasim.waveforms import Waveform

PILOT_SYMBOLS = 2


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


def zadoff_chu_pilot(waveform: Waveform) -> Array:
    """The samples (n,) of an OFDM frame whose first two symbols hold the root-1 sequence."""
    size = waveform.delay_bins
    bins, index = np.zeros((waveform.doppler_bins, size), complex), np.arange(size)
    bins[:PILOT_SYMBOLS] = phasor(-index * (index + size % 2) / (2 * size))
    return waveform.modulate(bins.ravel())


def symbol_period(waveform: Waveform) -> int:
    """Samples from one OFDM symbol to the next."""
    frame = waveform.frame
    return frame.delay_bins + (frame.prefix_samples if frame.prefix == "symbol" else 0)


def moose_offset(waveform: Waveform, received: Array) -> Array:
    """The carrier offset in subcarriers, (...), from the turn between the two pilot symbols."""
    size = waveform.delay_bins
    turn = np.vecdot(received[..., :size], received[..., size : 2 * size])
    return np.angle(turn) / (2 * np.pi) * size / symbol_period(waveform)


def synchronize(link: Downlink, received: Array) -> tuple[Downlink, Array]:
    """Remove Moose's offset, and hold the least-squares gains of the second pilot symbol."""
    assert link.plan.pilot is not None
    waveform, size = link.waveform, link.waveform.delay_bins
    symbol, within = np.divmod(np.arange(waveform.frame.samples), size)
    time = symbol * symbol_period(waveform) + within
    received = received * phasor(-moose_offset(waveform, received)[..., None] * time / size)
    second = slice(size, 2 * size)
    known = link.amplitudes[0] * waveform.demodulate(link.plan.pilot)[second]
    gains = waveform.demodulate(received[:, 0])[:, second] / known
    return replace(link, held=np.tile(gains, waveform.doppler_bins)), received
