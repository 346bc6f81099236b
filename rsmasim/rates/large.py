"""Rate models for frames that are too large to factorise. Their cost grows as n log n.

With every bin on, T = I + sum_qr M_qr D_q D_r^H, where M_qr = g_q conj(g_r) sum_s c_qs conj(c_rs)
and c = steering . p. Streams, antennas and errors enter through this small matrix alone.
"""

import math
from collections.abc import Callable
from functools import cache, lru_cache, partial

import numpy as np

from rsmasim._support.keeping import recall
from rsmasim.access import Plan
from rsmasim.arrays import GOLDEN, Array, hermitian
from rsmasim.errors import SolveError
from rsmasim.frame import Frame
from rsmasim.rates.base import Bound, RateModel
from rsmasim.rates.diagonal import probed_errors
from rsmasim.rates.equivalent import EquivalentChannel
from rsmasim.rates.krylov import Covariances, random_probes
from rsmasim.rates.terms import ABSENT, TermModel, Terms

# The error that is allowed in each term of a design's rates, in nats.
DESIGN_TOLERANCE = 2e-3
# A design takes a quarter of its error samples on the true frame, within these limits. On a known
# channel it takes probes of so many samples in all.
LEAST_ERRORS, MOST_ERRORS, PROBED_SAMPLES = 16, 128, 8192
# For the LMMSE rate it takes so many symbols; many more where each has a subcarrier of its own.
SYMBOLS, UNEQUAL_SYMBOLS = 32, 256
IRRATIONAL = np.array([GOLDEN, math.sqrt(2) - 1])


class MeanPowerModel(TermModel):
    """ln(tr(T)/n) in place of ln det(T)/n: the rates if every sample met the mean power.

    They cost nothing, and follow the true rates closely from one error sample to the next.
    """

    def __init__(self, geometry: EquivalentChannel, plan: Plan, path_gains: Array) -> None:
        super().__init__(plan, [0] * len(plan.streams))
        self.geometry, self._gains = geometry, path_gains

    def evaluate(self, terms: Terms, precoders: Array, slopes: bool) -> tuple[Array, Array]:
        values, derivatives = self._by_sample(terms, precoders, slopes)
        return values.mean(axis=1), self._on_antennas(terms, derivatives.mean(axis=1))

    def evaluate_samples(self, terms: Terms, precoders: Array) -> tuple[Array, Array]:
        values, derivatives = self._by_sample(terms, precoders, slopes=True)
        return values, self._on_antennas(terms, derivatives)

    def sample_rates(self, precoders: Array) -> Array:
        terms = self.terms_of(precoders)
        return terms.rates(self._by_sample(terms, precoders, slopes=False)[0])

    def _measure(
        self, covariances: Covariances, beams: Array, pairs: Array, slopes: bool
    ) -> tuple[Array, Array]:
        """The terms (..., samples) of M = beams (..., 1, Q, Q) x pairs, and their slopes in M."""
        overlap = covariances.paths.overlap.T
        seen = (pairs * overlap).reshape(len(pairs), -1)
        power = 1 + (beams.reshape(*beams.shape[:-3], -1) @ seen.T).real.clip(0)
        return np.log(power), overlap / power[..., None, None] if slopes else overlap

    def _by_sample(self, terms: Terms, precoders: Array, slopes: bool) -> tuple[Array, Array]:
        """Values (batch, samples, terms), and with `slopes` those in sum_s c c^H."""
        paths = self._gains.shape[-1] * slopes
        values = np.empty((len(precoders), len(self._gains), len(terms.user)))
        derivatives = np.empty((*values.shape, paths, paths), complex)
        for user in np.unique(terms.user):
            own = terms.user == user
            beams, pairs = mix_factors(
                self.geometry, user, terms.layer[own], precoders, self._gains
            )
            value, slope = self._measure(covariances_of(self.geometry, user), beams, pairs, slopes)
            values[:, :, own] = value.swapaxes(1, 2)
            if slopes:
                derivatives[:, :, own] = (slope * pairs).swapaxes(1, 2)
        return values, derivatives

    def _on_antennas(self, terms: Terms, derivatives: Array) -> Array:
        if not derivatives.size:
            return derivatives
        steering = self.geometry.paths.steering[terms.user]
        return (hermitian(steering) @ derivatives.swapaxes(-1, -2) @ steering)[..., None, :, :]


class LanczosModel(MeanPowerModel):
    """An unbiased estimate of the log-det rates, with one random probe for each error sample.

    All terms of a sample share its probe, so that the noise partly cancels in their differences.
    Each term is within `tolerance` nats of its value for that probe.
    """

    is_costly = True

    def __init__(
        self,
        geometry: EquivalentChannel,
        plan: Plan,
        path_gains: Array,
        rng: np.random.Generator,
        tolerance: float = DESIGN_TOLERANCE,
    ) -> None:
        super().__init__(geometry, plan, path_gains)
        self._probes = random_probes(rng, len(path_gains), geometry.waveform.frame.samples)
        self._tolerance = tolerance

    def _measure(
        self, covariances: Covariances, beams: Array, pairs: Array, slopes: bool
    ) -> tuple[Array, Array]:
        values, derivatives = super()._measure(covariances, beams, pairs, slopes)
        mixes = beams * pairs
        items = mixes.reshape(-1, *pairs.shape[1:])
        excess, slope = covariances.log_excess(items, self._probes, self._tolerance, slopes)
        return values + excess.reshape(values.shape), derivatives + slope.reshape(mixes.shape)


class SymbolModel(RateModel):
    """The LMMSE rate -ln e_i of one of `symbols` (samples,) for each error sample.

    e_i = 1 - g^H T^-1 g for the symbol's received pulse g, to the relative `tolerance`. Over
    random symbols the mean is the frame's rate, however unequal their errors are.
    """

    def __init__(
        self,
        geometry: EquivalentChannel,
        plan: Plan,
        path_gains: Array,
        symbols: Array,
        tolerance: float = DESIGN_TOLERANCE,
    ) -> None:
        self.plan, self._channel, self._gains = plan, geometry, path_gains
        self._tolerance, streams = tolerance, np.arange(len(plan.streams))
        self._symbols = symbols
        self._layer = np.array(
            [np.where(np.isin(streams, s.undecoded), 0, ABSENT) for s in plan.steps]
        )

    def rates(self, precoders: Array) -> Array:
        return self.sample_rates(precoders).mean(axis=1)

    def linearize(self, precoders: Array) -> tuple[Array, Array]:
        rates, gradients = self.linearize_samples(precoders)
        return rates.mean(axis=1), gradients.mean(axis=1)

    def sample_rates(self, precoders: Array) -> Array:
        return self._evaluate(precoders, slopes=False)[0]

    def linearize_samples(self, precoders: Array) -> tuple[Array, Array]:
        return self._evaluate(precoders, slopes=True)

    def bound(self, precoder: Array) -> Bound:
        raise SolveError("Rates from a few symbols of a large frame have no WMMSE bound.")

    def guesses(self, precoder: Array) -> Array:
        """A rough rate of every symbol on the first error sample, (n, steps)."""
        waveform = self._channel.waveform
        bins = np.arange(waveform.frame.samples)

        def guess(covariances: Covariances, mixes: Array, weights: Array) -> Array:
            def error_of(combs: Array) -> Array:
                received = covariances.paths.apply(weights[0, 0], waveform.modulate(combs.copy()))
                filtered = covariances.solve(mixes[0, [0] * len(combs)], received, 1e-9)
                return combs - waveform.demodulate(
                    covariances.paths.adjoint(weights[0, 0], filtered)
                )

            return -np.log(
                probed_errors(lambda combs: error_of(combs)[None], bins, waveform.delay_bins, 128)[
                    0
                ]
            )

        steps = range(len(self.plan.steps))
        return np.transpose([guess(*self._step(index, precoder[None])) for index in steps])

    def _through(self, user: int) -> Array:
        """Each symbol's pulse through each of the user's paths, (samples, paths, n)."""
        channel, waveform = self._channel, self._channel.waveform

        def find() -> Array:
            bins = self._symbols[:, None] == np.arange(waveform.frame.samples)
            return channel.factored(user).each(waveform.modulate(bins.astype(complex)))

        return recall(("pulses", channel.places(user), waveform, self._symbols.tobytes()), find)

    def _step(self, index: int, precoders: Array) -> tuple[Covariances, Array, Array]:
        """The step's M (batch, samples, Q, Q), and the wanted stream's gain on each path."""
        user, stream, _ = self.plan.steps[index]
        layer = self._layer[index : index + 1]
        beams, pairs = mix_factors(self._channel, user, layer, precoders, self._gains)
        along = precoders[:, None, :, stream] @ self._channel.paths.steering[user].T
        return (
            covariances_of(self._channel, user),
            beams[:, 0] * pairs,
            along * self._gains[:, user],
        )

    def _evaluate(self, precoders: Array, slopes: bool) -> tuple[Array, Array]:
        """With f = T^-1 g, the rate changes by (2 Re f^H dg - f^H dT f)/e."""
        items = (len(precoders), len(self._gains))
        rates = np.zeros((*items, len(self.plan.steps)))
        gradients = np.zeros((*rates.shape, *precoders.shape[1:]) if slopes else 0, complex)
        through_of = lru_cache(1)(self._through)
        for index, (user, stream, _) in enumerate(self.plan.steps):
            if not precoders[..., stream].any():
                continue
            (covariances, mixes, weights), through = self._step(index, precoders), through_of(user)
            pulses = (weights[:, :, None] @ through).reshape(np.prod(items), -1)
            errors, filters = covariances.errors(
                mixes.reshape(-1, *mixes.shape[2:]), pulses, self._tolerance, slopes
            )
            rates[..., index] = -np.log(errors).reshape(items)
            if not slopes:
                continue
            seen = self._gains[:, user, :, None] * self._channel.paths.steering[user]
            grams = covariances.slopes(filters).reshape(mixes.shape).swapaxes(2, 3)
            heard = precoders[:, None] * (self._layer[index] != ABSENT)
            gradient = -hermitian(seen) @ grams @ seen @ heard
            pull = np.vecdot(through, filters.reshape(*items, 1, -1))[..., None]
            gradient[..., stream] += (hermitian(seen) @ pull)[..., 0]
            gradients[:, :, index] = 2 * gradient / errors.reshape(*items, 1, 1)
        return rates, gradients


class ControlledModel(RateModel):
    """The mean over many error samples from a `costly` model on a few of them.

    What the few miss is taken from a cheap model: costly(few) + cheap(all) - cheap(few). Single
    samples come from `whole`, the costly model on all of them.
    """

    def __init__(
        self,
        costly: RateModel,
        on_all: RateModel,
        on_few: RateModel,
        whole: Callable[[], RateModel],
    ) -> None:
        self.plan, self._models, self._whole = costly.plan, (costly, on_all, on_few), cache(whole)

    def rates(self, precoders: Array) -> Array:
        costly, on_all, on_few = (model.rates(precoders) for model in self._models)
        return costly + on_all - on_few

    def linearize(self, precoders: Array) -> tuple[Array, Array]:
        costly, on_all, on_few = (model.linearize(precoders) for model in self._models)
        return costly[0] + on_all[0] - on_few[0], costly[1] + on_all[1] - on_few[1]

    def linearize_samples(self, precoders: Array) -> tuple[Array, Array]:
        return self._whole().linearize_samples(precoders)

    def sample_rates(self, precoders: Array) -> Array:
        return self._whole().sample_rates(precoders)

    def bound(self, precoder: Array) -> Bound:
        return self._whole().bound(precoder)


def design_model(
    geometry: EquivalentChannel, plan: Plan, path_gains: Array, is_linear: bool
) -> RateModel:
    """Rates that are smooth in the precoder and close enough to design with."""
    frame = geometry.waveform.frame

    def costly(gains: Array) -> RateModel:
        if is_linear:
            return SymbolModel(geometry, plan, gains, spread_symbols(frame, np.arange(len(gains))))
        return LanczosModel(geometry, plan, gains, np.random.default_rng(0))

    probes = math.ceil(PROBED_SAMPLES / frame.samples)
    if is_linear:
        probes = UNEQUAL_SYMBOLS if geometry.waveform.has_subcarriers else SYMBOLS
    return controlled(costly, partial(MeanPowerModel, geometry, plan), geometry, path_gains, probes)


def controlled(
    costly: Callable[[Array], RateModel],
    cheap: Callable[[Array], RateModel],
    channel: EquivalentChannel,
    path_gains: Array,
    probes: int,
) -> RateModel:
    """The `costly` model on few gains, at least `probes`, corrected by the `cheap` one on all."""
    count = max(probes, min(len(path_gains), max(len(path_gains) // 4, LEAST_ERRORS), MOST_ERRORS))
    if count >= len(path_gains):
        return costly(np.tile(path_gains, (math.ceil(count / len(path_gains)), 1, 1)))
    few = np.resize(channel.belief.spread(count), (count, *path_gains.shape[1:]))
    return ControlledModel(costly(few), cheap(path_gains), cheap(few), lambda: costly(path_gains))


def spread_symbols(frame: Frame, counts: Array, offsets: Array | float = 0.5) -> Array:
    """Points of a sequence that covers the grid evenly, moved by `offsets` (..., 2) in [0, 1)."""
    places = (offsets + counts[..., None] * IRRATIONAL) % 1 * [frame.delay_bins, frame.doppler_bins]
    return places.astype(int) @ [1, frame.delay_bins]


def covariances_of(geometry: EquivalentChannel, user: int) -> Covariances:
    """The products with one user's covariances, made once for a trial."""
    return geometry.keep(("covariances", user), lambda: Covariances(geometry.factored(user)))


def mix_factors(
    geometry: EquivalentChannel, user: int, layers: Array, precoders: Array, path_gains: Array
) -> tuple[Array, Array]:
    """M as sum_s c c^H (batch, terms, 1, Q, Q) times g g^H (samples, Q, Q), entry by entry."""
    along, gains = (geometry.paths.steering[user] @ precoders)[:, None], path_gains[:, user]
    beams = (along * (layers != ABSENT)[:, None]) @ hermitian(along)
    return beams[:, :, None], gains[:, :, None] * gains[:, None].conj()
