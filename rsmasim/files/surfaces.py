"""The hops over a surface, from two further arrays of a channel file."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from rsmasim.arrays import Array
from rsmasim.errors import InputError
from rsmasim.files.channel_tables import ChannelFile
from rsmasim.files.matrices import MATRIX_SUFFIXES, arranged, opened_matrix
from rsmasim.files.text import refusal, speaking_of

ORDER = ("trial", "user", "element", "antenna")
# Each hop is read like a flat channel, with these axes in the places of the user and the antenna.
HOPS = (("element", "antenna"), ("user", "element"))


def read_hops(
    path: Path, direct: ChannelFile, names: Sequence[str] | None, axes: Sequence[Any] | None
) -> tuple[Array, Array]:
    """G (trials, elements, antennas) and R (trials, users, elements), or an InputError.

    An array without an axis of trials serves them all.
    """
    if path.suffix.lower() not in MATRIX_SUFFIXES[1:] or not path.is_file() or not names:
        raise refusal(
            path,
            "a surface needs one file of arrays with the direct channel and both hops. Name them "
            "as channel.variable=Hd and surface.variable=[G,R]",
        )
    if direct.receive > 1:
        raise refusal(path, "a surface's hops are read only for users with one antenna")
    incident, outgoing = (
        _read(path, name, own, sizes)
        for name, own, sizes in zip(names, _orders(axes), HOPS, strict=True)
    )
    (trials, users, antennas), elements = direct.gain.shape, incident.shape[1]
    shapes = (trials, elements, antennas), (trials, users, elements)
    for name, hop, shape, sizes in zip(names, (incident, outgoing), shapes, HOPS, strict=True):
        if hop.shape[1:] != shape[1:] or len(hop) not in (1, trials):
            raise refusal(
                path,
                f"{name} is read as {hop.shape}, and must be (trials, {sizes[0]}s, {sizes[1]}s) = "
                f"{shape} to fit the others. surface.variable names G first, and surface.axes "
                "gives another order, such as [antenna,user,element,trial]",
            )
    return np.broadcast_to(incident, shapes[0]), np.broadcast_to(outgoing, shapes[1])


def _orders(axes: Sequence[Any] | None) -> list[list[str]]:
    """The axes of G and of R."""
    given = axes or ORDER
    if not isinstance(given[0], str):
        orders = [list(one) for one in given]
    elif len(given) == len(set(given)):
        orders = [[axis for axis in given if axis in ("trial", *own)] for own in HOPS]
    else:
        orders = [list(given[: len(given) // 2]), list(given[len(given) // 2 :])]
    named = [sorted(axis for axis in one if axis != "trial") for one in orders]
    if named != [sorted(own) for own in HOPS] or max(map(len, orders)) > 3:
        raise InputError(
            f"surface.axes={orders} is refused: G needs the axes element and antenna, and R user "
            "and element; both may have trial."
        )
    return orders


def _read(path: Path, name: str, axes: list[str], sizes: tuple[str, str]) -> Array:
    places = {"trial": "trial", sizes[0]: "user", sizes[1]: "antenna"}
    with speaking_of("surface.variable"), opened_matrix(path, [name], True) as (_, found):
        axes = [axis for axis in axes if axis != "trial" or len(found.shape) > 2]
        if len(found.shape) != len(axes):
            cause = f"{name} has the shape {found.shape}, and surface.axes gives it"
            raise refusal(path, f"{cause} [{','.join(axes)}]")
        return arranged(path, name, found, [places[axis] for axis in axes])
