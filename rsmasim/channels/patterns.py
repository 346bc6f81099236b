"""How the gain of an antenna falls away from its axis."""

import numpy as np

from rsmasim.arrays import Array
from rsmasim.channels.orbit import View

LEAST_GAIN = 1e-30


def cosine_db(view: View) -> Array:
    """A flat panel's: the cosine of the angle from the nadir."""
    return 5 * np.log10((1 - view.along**2 - view.across**2).clip(LEAST_GAIN))


def aperture_db(ray: Array, axis: Array, diameter_wavelengths: float) -> Array:
    """4 |J1(u) / u|^2, with u = pi D sin(the angle of two unit vectors): TR 38.811, 6.4.1.

    Behind the dish, the gain stays as it is at right angles.
    """
    from scipy.special import j1

    sine = np.sqrt((1 - np.vecdot(ray, axis).clip(0) ** 2).clip(1e-20))
    turn = np.pi * diameter_wavelengths * sine
    return 10 * np.log10(((2 * j1(turn) / turn) ** 2).clip(LEAST_GAIN))
